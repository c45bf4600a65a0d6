# A few stored tests, each applied with its scan vectors in several orders.
version: 1
name: packet_filter_stored_permutations
design:
  netlist: packet_filter.v
test:
  patterns: 200
  efficiency: 100
testPoints:
  method: none
generator:
  method: stored-permutations
