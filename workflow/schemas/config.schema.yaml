$schema: https://json-schema.org/draft/2020-12/schema
title: tsppdl configuration
type: object
required: [instances, strategies]
additionalProperties: false
properties:
  instances:
    type: object
    required: [sources]
    additionalProperties: false
    properties:
      sources:
        type: array
        minItems: 1
        items:
          type: [string, object]
          minLength: 1
          required: [path]
          additionalProperties: false
          properties:
            path: {type: string, minLength: 1}
            pairs: {type: string, minLength: 1}
            name: {type: string, minLength: 1}
            matrix: {type: string, minLength: 1}
            depot: {type: [string, integer]}
            open: {type: boolean}
            capacity: {type: [number, string], minimum: 0}
      requests:
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 1, maximum: 500}
        default: [9, 13, 17, 21, 25]
      seeds: {$ref: "#/$defs/seeds", default: [0]}
  solver: {enum: [gurobi, highs], default: gurobi}
  time_limit: {$ref: "#/$defs/seconds", default: 3600}
  repeats: {type: integer, minimum: 1, maximum: 100, default: 1}
  variants: {$ref: "#/$defs/variants", default: {}}
  user: {description: "Anything, for the rules that a user adds."}
  strategies:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/strategy"}
  tour:
    type: object
    default: {}
    additionalProperties: false
    properties:
      seed: {type: integer, minimum: 0, default: 0}
      iterations: {$ref: "#/$defs/limit", default: null}
      threads: {$ref: "#/$defs/threads", default: 1}
  exact:
    type: object
    default: {}
    additionalProperties: false
    properties:
      time_limit: {type: number, minimum: 0, default: 60}
      threads: {$ref: "#/$defs/threads", default: 1}
  benchmark:
    type: object
    default: {}
    additionalProperties: false
    properties:
      sources:
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: &carrabs_sources [brd14051, d15112, d18512, fnl4461, nrw1379, pr1002]}
        default: *carrabs_sources
      vertices:
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: &carrabs_vertices [25, 51, 75, 101, 251, 501, 751, 1001]}
        default: *carrabs_vertices
      time_limits:
        type: object
        default: {}
        additionalProperties: false
        properties:
          "25": {$ref: "#/$defs/seconds", default: 60}
          "51": {$ref: "#/$defs/seconds", default: 60}
          "75": {$ref: "#/$defs/seconds", default: 60}
          "101": {$ref: "#/$defs/seconds", default: 60}
          "251": {$ref: "#/$defs/seconds", default: 1200}
          "501": {$ref: "#/$defs/seconds", default: 300}
          "751": {$ref: "#/$defs/seconds", default: 600}
          "1001": {$ref: "#/$defs/seconds", default: 600}
      threads: {$ref: "#/$defs/threads", default: 1}
      mirrors:
        type: array
        items: {type: string, minLength: 1}
        default:
          - https://raw.githubusercontent.com/davidemmanuellopez/tsppdl-unicen/951f5125277c95a5784b6f817ebd87b6228de00f/datatest/Type%201/{name}/match_{name}_{vertices}.mtc
  download:
    type: object
    default: {}
    additionalProperties: false
    properties:
      fallback: {type: boolean, default: true}
      timeout: {type: number, exclusiveMinimum: 0, maximum: 3600, default: 5}
      attempts: {type: integer, minimum: 1, default: 3}
      mirrors:
        type: array
        items: {type: string, minLength: 1}
        default:
          - https://raw.githubusercontent.com/mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e/{name}.tsp
          - http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/tsp/{name}.tsp.gz
          - http://elib.zib.de/pub/mp-testdata/tsp/tsplib/tsp/{name}.tsp
  study:
    type: object
    default: {}
    additionalProperties: false
    properties:
      seeds: {$ref: "#/$defs/seeds", default: [0, 1, 2, 3, 4]}
      exact_time_limit: {type: number, minimum: 0, default: 10}
      variants: {$ref: "#/$defs/variants", default: {}}

$defs:
  name: {pattern: "^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$"}
  seeds: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 0}}
  seconds: {type: number, exclusiveMinimum: 0}
  threads: {type: integer, minimum: 1, maximum: 256}
  limit: {type: [integer, "null"], minimum: 1}
  classes: {type: array, uniqueItems: true, items: {type: string}}
  strategy:
    type: [object, "null"]
    additionalProperties: false
    properties:
      classes: {$ref: "#/$defs/classes"}
      exhaust: {$ref: "#/$defs/classes"}
      select: {type: string}
      per: {enum: [class, round]}
      max_cuts: {$ref: "#/$defs/limit"}
      lifo_candidates: {$ref: "#/$defs/limit"}
      tailing_off:
        type: [object, boolean, "null"]
        additionalProperties: false
        properties:
          window: {type: integer, minimum: 1}
          min_gain: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      pool: {enum: [true, false, with_cuts]}
      depot_arcs: {enum: [forbidden, free]}
      max_flow: {enum: [compiled, lp]}
      plugin: {type: [string, "null"]}
  variants:
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: [object, "null"]
      required: [set]
      additionalProperties: false
      properties:
        set: {$ref: "#/$defs/strategy", type: object}
        of: {type: array, items: {type: string}}
        seeds: {$ref: "#/$defs/seeds"}
        max_requests: {$ref: "#/$defs/limit"}
