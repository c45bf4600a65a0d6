# Chains that shift through the design's own gates, with few multiplexers.
version: 1
name: packet_filter_through_logic
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  style: through-logic
  chains: 4
