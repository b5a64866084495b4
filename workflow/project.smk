# The tsppdl experiment. Edit config.yaml, then run: snakemake --cores 8
import tsppdl


include: tsppdl.snakefile()


# Add the outputs of your own rules here.
rule project:
    default_target: True
    input:
        rules.all.input,
