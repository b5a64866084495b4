# The jobs' environment under `--software-deployment-method conda`, with requirements.txt's versions.
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - filelock==4.6.2
      - gurobipy==14.0.0
      - highspy==1.16.1
      - jinja2==3.1.6
      - jsonschema==4.26.0
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pyomo==6.11.0
      - pyyaml==6.0.5
      - requests==2.34.2
      - tabulate==0.10.0
      - urllib3==2.8.1
