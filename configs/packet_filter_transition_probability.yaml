# One T flip-flop, which toggles with a few chosen probabilities.
version: 1
name: packet_filter_transition_probability
design:
  netlist: packet_filter.v
test:
  patterns: 16000
scan:
  chains: 1
testPoints:
  method: none
generator:
  method: transition-probability
