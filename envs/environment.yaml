# From the repository's root: conda env create --file envs/environment.yaml
name: tsppdl
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.txt
      - --editable ..[slurm]
