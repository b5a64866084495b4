$schema: https://json-schema.org/draft/2020-12/schema
title: tsppdl configuration
type: object
required: [instances, strategies]
additionalProperties: false
properties:
  instances:
    description: Which instances the experiment runs on.
    type: object
    required: [sources]
    additionalProperties: false
    properties:
      sources:
        description: >-
          Where the instances come from. An entry is a TSPLIB name, the name of a built-in point
          set, the path of a file, or a mapping with a path and options.
        type: array
        minItems: 1
        items:
          type: [string, object]
          minLength: 1
          required: [path]
          additionalProperties: false
          properties:
            path:
              description: A TSPLIB name, the name of a built-in point set, or the path of a file.
              type: string
              minLength: 1
            pairs:
              description: >-
                A file that pairs the nodes of `path` into requests, or the delivery region of a
                double TSP.
              type: string
              minLength: 1
            name:
              description: >-
                The name of your file's instances in the tables. The default is the file's name.
              type: string
              minLength: 1
            matrix:
              description: >-
                A CSV file, workbook or JSON table of the costs between the places that `path` names.
              type: string
              minLength: 1
            depot:
              description: The place or node at which the tour starts.
              type: [string, integer]
            end:
              description: The place at which the tour ends, if that is not the depot.
              type: [string, integer]
            columns:
              description: >-
                The title of the column for each role whose column is in doubt, such as
                `{load: weight_kg}`.
              type: object
              additionalProperties: {type: string, minLength: 1}
            decimal:
              description: The decimal mark of the files' numbers, in quotes.
              enum: [".", ","]
            encoding:
              description: The encoding of the files' text, such as cp1251.
              type: string
              minLength: 1
            sheet:
              description: >-
                The name of the workbook's sheet that holds the requests, or a list of two names,
                for the requests and for the matrix.
              type: [string, array]
              minLength: 1
              maxItems: 2
              items: {type: string, minLength: 1}
            open:
              description: >-
                Whether the route ends at its last delivery, and does not return to the depot.
              type: boolean
            capacity:
              description: The most load that may be on board at once.
              type: [number, string]
              minimum: 0
            stacks:
              description: >-
                The number of stacks, or `any` for no loading rule. The tables take only one stack.
              type: [integer, string]
              minimum: 1
            stack_capacity:
              description: The most load that may be on each stack.
              type: [number, string]
              minimum: 0
            orders:
              description: How many of a double TSP's orders to take, from the first.
              type: integer
              minimum: 1
            windows:
              description: The value `none` ignores all times.
              enum: [none]
            service:
              description: The minutes that a stop takes, if the file gives it no service time.
              type: number
              minimum: 0
            shift:
              description: When the vehicle may leave and must have finished, such as 08:00-17:00.
              type: string
              minLength: 1
            times:
              description: >-
                The travel times, if the costs are not times. This is a file as for `matrix`, or
                the name of another sheet of the workbook.
              type: string
              minLength: 1
            speed:
              description: The speed in km/h, which turns distances into travel times.
              type: number
              exclusiveMinimum: 0
      requests:
        description: The numbers of requests to draw from each source that is not already paired.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 1, maximum: 500}
        default: [9, 13, 17, 21, 25]
      seeds:
        description: >-
          The seeds of the random pairings. Each gives one instance for each source and size.
        $ref: "#/$defs/seeds"
        default: [0]
  solver:
    description: >-
      The LP solver of the cutting-plane runs. HiGHS needs no licence and has no size limit.
    enum: [gurobi, highs]
    default: gurobi
  time_limit:
    description: The wall-clock seconds that one cutting-plane run may take.
    $ref: "#/$defs/seconds"
    default: 3600
  proof_time_limit:
    description: >-
      The wall-clock seconds for proving the user's own cuts after one run. 0 skips the proofs.
    type: number
    minimum: 0
    default: 60
  baseline:
    description: The strategy that the others are compared with. The default is the first.
    type: [string, "null"]
    minLength: 1
  repeats:
    description: How many times each timed job runs. The tables take the median time.
    type: integer
    minimum: 1
    maximum: 100
    default: 1
  variants:
    description: >-
      Further runs of the strategies with some settings changed, by name. Null means none.
    $ref: "#/$defs/variants"
    default: {}
  user: {description: "Anything, for the rules that a user adds."}
  strategies:
    description: The settings of each cutting-plane strategy, by name. Null switches a strategy off.
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/strategy"}
  branch_and_cut:
    description: The target `branch_and_cut`, which compares the strategies inside a search tree.
    type: object
    default: {}
    additionalProperties: false
    properties:
      time_limit:
        description: The wall-clock seconds for one strategy on one instance.
        $ref: "#/$defs/seconds"
        default: 10
      strategies:
        description: The strategies that are compared. Null means all of them.
        type: [array, "null"]
        minItems: 1
        items: {type: string}
        default: null
  tour:
    description: The heuristic that gives each instance its first tour.
    type: object
    default: {}
    additionalProperties: false
    properties:
      seed:
        description: The seed of the heuristic.
        type: integer
        minimum: 0
        default: 0
      iterations:
        description: The number of steps of the heuristic. Null chooses it by the instance's size.
        $ref: "#/$defs/limit"
        default: null
      threads:
        description: The threads of one heuristic job.
        $ref: "#/$defs/threads"
        default: 1
  exact:
    description: The exact search that improves each tour or proves it optimal.
    type: object
    default: {}
    additionalProperties: false
    properties:
      time_limit:
        description: The wall-clock seconds of exact search for each instance. 0 skips the search.
        type: number
        minimum: 0
        default: 60
      threads:
        description: The threads of one exact search.
        $ref: "#/$defs/threads"
        default: 1
  benchmark:
    description: The target `benchmark`, which solves the instances of Carrabs, Cordeau and Laporte.
    type: object
    default: {}
    additionalProperties: false
    properties:
      sources:
        description: The TSPLIB files whose benchmark instances are solved.
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: &carrabs_sources [brd14051, d15112, d18512, fnl4461, nrw1379, pr1002]}
        default: *carrabs_sources
      vertices:
        description: The sizes that are solved, as numbers of vertices.
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: &carrabs_vertices [25, 51, 75, 101, 251, 501, 751, 1001]}
        default: *carrabs_vertices
      time_limits:
        description: The wall-clock seconds for one instance, by its number of vertices.
        type: object
        default: {}
        additionalProperties: false
        properties:
          "25": {$ref: "#/$defs/seconds", default: 60, description: Seconds at 25 vertices.}
          "51": {$ref: "#/$defs/seconds", default: 60, description: Seconds at 51 vertices.}
          "75": {$ref: "#/$defs/seconds", default: 60, description: Seconds at 75 vertices.}
          "101": {$ref: "#/$defs/seconds", default: 60, description: Seconds at 101 vertices.}
          "251": {$ref: "#/$defs/seconds", default: 1200, description: Seconds at 251 vertices.}
          "501": {$ref: "#/$defs/seconds", default: 300, description: Seconds at 501 vertices.}
          "751": {$ref: "#/$defs/seconds", default: 600, description: Seconds at 751 vertices.}
          "1001": {$ref: "#/$defs/seconds", default: 600, description: Seconds at 1001 vertices.}
      threads:
        description: The threads of one search.
        $ref: "#/$defs/threads"
        default: 1
      mirrors:
        description: >-
          The folders or URLs at which to look for the pairings, in order. {name} stands for the
          TSPLIB name, and {vertices} for the size.
        type: array
        items: {type: string, minLength: 1}
        default:
          - https://raw.githubusercontent.com/davidemmanuellopez/tsppdl-unicen/951f5125277c95a5784b6f817ebd87b6228de00f/datatest/Type%201/{name}/match_{name}_{vertices}.mtc
  download:
    description: How the public files are fetched.
    type: object
    default: {}
    additionalProperties: false
    properties:
      fallback:
        description: >-
          Whether generated points stand in for a TSPLIB file of the experiment that no mirror has.
          If false, the missing file is an error.
        type: boolean
        default: true
      timeout:
        description: >-
          The seconds to wait for each attempt to connect, and through each silence of a mirror.
        type: number
        exclusiveMinimum: 0
        maximum: 3600
        default: 5
      attempts:
        description: How many times in all to ask a mirror for a file, after faults that may pass.
        type: integer
        minimum: 1
        default: 3
      mirrors:
        description: >-
          The folders or URLs at which to look for TSPLIB files, in order. {name} stands for the
          file's name.
        type: array
        items: {type: string, minLength: 1}
        default:
          - https://raw.githubusercontent.com/mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e/{name}.tsp
          - http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/tsp/{name}.tsp.gz
          - http://elib.zib.de/pub/mp-testdata/tsp/tsplib/tsp/{name}.tsp
  study:
    description: >-
      The target `study`, which runs the experiment on more pairings and with more variants.
    type: object
    default: {}
    additionalProperties: false
    properties:
      seeds:
        description: The seeds of the study's random pairings.
        $ref: "#/$defs/seeds"
        default: [0, 1, 2, 3, 4]
      exact_time_limit:
        description: >-
          A cap on exact.time_limit, in seconds, for the instances that only the study has.
        type: number
        minimum: 0
        default: 10
      variants:
        description: The variants that the study runs besides those of the experiment.
        $ref: "#/$defs/variants"
        default: {}

$defs:
  name: {pattern: "^[A-Za-z0-9][A-Za-z0-9_-]{0,127}$"}
  seeds: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 0}}
  seconds: {type: number, exclusiveMinimum: 0}
  threads: {type: integer, minimum: 1, maximum: 256}
  limit: {type: [integer, "null"], minimum: 1}
  classes: {type: array, uniqueItems: true, items: {type: string}}
  strategy:
    type: [object, "null"]
    additionalProperties: false
    properties:
      label:
        description: What the tables and figures call the strategy. The default is its name.
        type: string
        pattern: "\\S"
      classes:
        description: The classes of cuts to separate, in order. The default is sec, prec and lifo.
        $ref: "#/$defs/classes"
      exhaust:
        description: >-
          The classes that are separated until none of their cuts is violated, in order, before any
          other is looked at.
        $ref: "#/$defs/classes"
      select:
        description: >-
          Which violated cuts are added. It is first, most_violated, efficacy, all, or the name of a
          function in the plugin file.
        type: string
      per:
        description: >-
          Whether cuts are chosen within each class, or once a round among all the classes that are
          not exhausted.
        enum: [class, round]
      max_cuts:
        description: >-
          The most cuts that one choice adds, or the most for each class. Null means no limit.
        type: [integer, object, "null"]
        minimum: 1
        additionalProperties: {$ref: "#/$defs/limit"}
      max_parallelism:
        description: A cut is skipped if its cosine with one that has been chosen is above this.
        type: [number, "null"]
        minimum: 0
        maximum: 1
      every:
        description: >-
          For some classes, a number k. Such a class is separated in every k-th round, and whenever
          no other class has a violated cut.
        type: [object, "null"]
        additionalProperties: {type: integer, minimum: 1}
      purge_after:
        description: A cut is deleted once it has been slack for this many rounds. Null keeps all.
        $ref: "#/$defs/limit"
      in_out:
        description: >-
          The weight of the LP's solution in the point that is separated. An inner point has the rest.
        type: number
        exclusiveMinimum: 0
        maximum: 1
      max_rounds:
        description: The run stops after this many rounds. Null means no limit.
        $ref: "#/$defs/limit"
      solver:
        description: The LP solver of this strategy alone.
        enum: [gurobi, highs, null]
      lp_method:
        description: The algorithm that solves the relaxation.
        enum: [dual, primal, barrier]
      grid:
        description: >-
          A list of values for some settings. There is then one strategy for each combination.
        type: [object, "null"]
      options:
        description: Keyword arguments for the functions of the plugin file.
        type: [object, "null"]
      lifo_candidates:
        description: >-
          The number of violated lifo cuts at which their separation stops. Null means no limit.
        $ref: "#/$defs/limit"
      tailing_off:
        description: >-
          The rule that stops a run whose bound has almost ceased to rise. False never stops it.
        type: [object, boolean, "null"]
        additionalProperties: false
        properties:
          window:
            description: The number of rounds over which the gain is measured.
            type: integer
            minimum: 1
          min_gain:
            description: The share of the bound that those rounds must gain for the run to go on.
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
      pool:
        description: >-
          True solves again until every row of the starting pool holds, with_cuts adds its violated
          rows along with the cuts, and false leaves the pool out.
        enum: [true, false, with_cuts]
      depot_arcs:
        description: >-
          Whether the arcs from the depot to deliveries, and from pickups to the end, are forbidden
          or free.
        enum: [forbidden, free]
      max_flow:
        description: >-
          Whether maximum flows are found by compiled code, or solved as LPs as in the paper.
        enum: [compiled, lp]
      plugin:
        description: The Python file that has your own selection rule or classes of cuts.
        type: [string, "null"]
  variants:
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: [object, "null"]
      required: [set]
      additionalProperties: false
      properties:
        set:
          description: The settings that the variant changes.
          $ref: "#/$defs/strategy"
          type: object
        of:
          description: The strategies that get this variant. The default is all of them.
          type: array
          items: {type: string}
        seeds:
          description: The seeds on which the variant runs. The default is all of them.
          $ref: "#/$defs/seeds"
        max_requests:
          description: The variant runs only on instances with at most this many requests.
          $ref: "#/$defs/limit"
