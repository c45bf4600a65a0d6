# Few added flip-flops: the design's own drive the control points, and observation points share cells.
version: 1
name: packet_filter_shared
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  chains: 8
testPoints:
  max: 12
  drivers: functional
  observationsPerCell: 4
  avoid: [accept]
