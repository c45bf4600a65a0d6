# A GLFSR loads every cell at once, some of them through small mapping functions.
version: 1
name: packet_filter_cube_mapping
design:
  netlist: packet_filter.v
test:
  patterns: 2000
  efficiency: 100
  apply: per-clock
testPoints:
  method: none
generator:
  source: glfsr
  fieldBits: 2
  method: cube-mapping
  effort: 0.2
