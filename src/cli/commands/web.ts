import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { writeGuarded } from '../../api/keys/commands.js';
import { ApksealError, usageError } from '../../base/errors.js';
import { errnoOf } from '../../platform/node/files/io-error.js';
import { readOwnFile } from '../../platform/node/installation.js';
import { inSystemFolder } from '../../platform/node/program/batch-file.js';
import { warnOfUnused } from '../options/unused.js';
import { verdict } from '../print/line.js';
import { print } from '../print/output.js';
import { Exit, type Program, program } from '../process/command.js';

const LOOPBACK = '127.0.0.1';
const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  win32: [inSystemFolder('rundll32.exe'), 'url.dll,FileProtocolHandler'],
};

export const run: Program = program({
  usage: ['web [options]'],
  about:
    'Serves a page on this machine alone, until Ctrl-C. It verifies, explains and signs inside the browser: no file or key reaches the server.',
  examples: ['web', 'web --out apkseal.html'],
  options: [
    { name: '--port', value: 'N', help: 'Listen on this port. By default any free one' },
    { name: '--no-open', help: 'Print the address, and start no browser' },
    { name: '--out', aliases: ['-o'], value: 'FILE', help: 'Save the page as one HTML file, to host or to open' },
  ],
  async run(args) {
    if (args.operands.length > 0) throw usageError('web takes no file. Drop it on the page.');
    const page = readOwnFile('apkseal.html');
    const out = args.text('--out');
    if (out !== undefined) {
      warnOfUnused(args, ['--port'], 'with --out');
      await writeGuarded(out, page, { overwrite: true });
      print(verdict(true, `Saved ${out}`));
      return Exit.yes;
    }
    const server = await serve(page, args.integer('--port', 1) ?? 0);
    const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
    print(`The page is at ${url}`, 'Press Ctrl-C to stop.');
    if (!args.has('--no-open')) openInBrowser(url);
    await once(server, 'close');
    return Exit.yes;
  },
});

async function serve(page: Uint8Array, port: number): Promise<Server> {
  if (port > 0xffff) throw usageError('--port must be at most 65535.');
  const server = createServer(({ url }, response) => {
    if (url?.split('?')[0] !== '/') response.writeHead(404).end();
    // The rest of the policy is in the page. This part counts only as a header.
    else
      response
        .writeHead(200, {
          'Content-Type': 'text/html; charset=utf-8',
          'Content-Security-Policy': "frame-ancestors 'none'",
        })
        .end(page);
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((cause: Error) => {
    const reason = errnoOf(cause) === 'EADDRINUSE' ? 'it is in use' : cause.message;
    throw new ApksealError('io', `Cannot listen on port ${port}: ${reason}.`, { cause });
  });
  return server;
}

function openInBrowser(url: string): void {
  const [opener = 'xdg-open', ...words] = OPENERS[process.platform] ?? [];
  spawn(opener, [...words, url], { stdio: 'ignore', detached: true })
    .on('error', () => print('No browser could be started. Open the address yourself.'))
    .unref();
}
