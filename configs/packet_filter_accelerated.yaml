# The quickest search: several test points a round.
version: 1
name: packet_filter_accelerated
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  chains: 8
testPoints:
  method: accelerated
  max: 12
