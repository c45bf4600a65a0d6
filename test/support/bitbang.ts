import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { linesOf, readIn, run } from './evidence-tools.js';

/**
 * Has OpenOCD play an SVF file against the chip in Icarus, through its remote_bitbang adapter on loopback. The chip's
 * clock bears no relation to TCK. `defect` is a Verilog statement. Gives OpenOCD's exit status and log.
 */
export async function playSvf(folder, file, defect = '') {
  const { top, clocks } = JSON.parse(readIn(folder, 'bist.lock.json'));
  writeFileSync(
    join(folder, 'bitbang.v'),
    `\`timescale 1ns/1ps
module bitbang;
  reg clk = 0, power = 1, tck = 0, tms = 1, tdi = 0;
  wire tdo;
  integer code = 0;
  ${top} dut (.${clocks[0]}(clk), .bist_rst_n(power), .bist_start(1'b0), .bist_trst_n(power),
    .bist_tck(tck), .bist_tms(tms), .bist_tdi(tdi), .bist_tdo(tdo));
  always #5 clk = !clk;
  initial begin
    #1 power = 0;
    #20 power = 1;
    ${defect}
    while (code != "Q" && code != -1) begin
      code = $fgetc(32'h8000_0000);
      if (code >= "0" && code <= "7") #6.7 {tck, tms, tdi} = code - "0";
      if (code == "R") begin #0.1 $write("%b", tdo === 1'b1); $fflush; end
    end
    $finish;
  end
endmodule`,
  );
  run(
    folder,
    'iverilog',
    '-g2005',
    '-s',
    'bitbang',
    '-o',
    'bitbang.vvp',
    'bitbang.v',
    ...linesOf(folder, 'rtl.f'),
    ...linesOf(folder, 'sim.f'),
  );
  const chip = spawn('vvp', ['-n', 'bitbang.vvp'], { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] });
  const server = createServer((socket) => {
    for (const stream of [socket, chip.stdin]) stream.on('error', () => {});
    socket.setNoDelay().pipe(chip.stdin);
    chip.stdout.pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const commands = [
    'gdb_port disabled; telnet_port disabled; tcl_port disabled',
    `adapter driver remote_bitbang; remote_bitbang host 127.0.0.1; remote_bitbang port ${server.address().port}`,
    'transport select jtag; jtag newtap chip tap -irlen 4 -expected-id 0x1b157001; init',
    `svf ${file}; shutdown`,
  ];
  const openocd = spawn(
    'openocd',
    commands.flatMap((command) => ['-c', command]),
    { cwd: folder },
  );
  let log = '';
  for (const stream of [openocd.stdout, openocd.stderr]) stream.on('data', (chunk) => (log += chunk));
  const [status] = await once(openocd, 'close');
  chip.kill();
  server.close();
  return { status, log };
}
