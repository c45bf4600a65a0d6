# Refactors a PLA, with test points, until one pattern in 512 or more detects each fault.
version: 1
design:
  netlist: opcode_decoder.pla
test:
  patterns: 8000
testPoints:
  method: none
synthesis:
  method: rp-syn
  minDetectionLog2: -9
