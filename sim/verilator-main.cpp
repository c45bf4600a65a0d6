// Runs the self-test from a random power-up state, for the number of cycles given as the argument.
#include <cstdio>
#include <cstdlib>

#include "Vharness.h"
#include "verilated.h"

int main(int, char** argv) {
  VerilatedContext context;
  context.randReset(2);
  context.randSeed(1);
  Vharness harness{&context};
  const auto tick = [&] {
    harness.clk = 0;
    harness.eval();
    harness.clk = 1;
    harness.eval();
  };
  harness.noise = harness.start = harness.rst_n = 0;
  tick();
  tick();
  harness.rst_n = 1;
  tick();
  harness.start = 1;
  unsigned long long cycles = std::strtoull(argv[1], nullptr, 10);
  for (; cycles > 0 && !harness.done; cycles--) {
    harness.noise = std::rand() & 1;
    tick();
  }
  std::printf("signature=%llx done=%d pass=%d\n", static_cast<unsigned long long>(harness.signature), harness.done, harness.pass);
  if (cycles > 0) std::puts("FAIL: bist_done rose early");
}
