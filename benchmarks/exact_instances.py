"""The instances that the benchmarks of `solve` share, and the options that choose them."""

from common import REQUESTS, carrabs_instances, experiment_instances, make_carrabs_parser


def make_parser(description, vertices):
    parser = make_carrabs_parser(description, vertices)
    parser.add_argument("--experiment", action="store_true", help="the 45 generated instances")
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.set_defaults(seeds=[0], requests=REQUESTS)
    return parser


def chosen_instances(options):
    if options.experiment:
        return [(each.name.split("_")[0], each) for each in experiment_instances(options)]
    return ((source, instance) for source, _, instance in carrabs_instances(options))
