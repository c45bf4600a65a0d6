# Stored scan vectors, combined at random, in a ROM outside the logic.
version: 1
name: packet_filter_stored_vectors
design:
  netlist: packet_filter.v
test:
  patterns: 4000
  efficiency: 100
testPoints:
  method: none
generator:
  method: stored-vectors
  storage: rom
