import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createWasmDeflater } from '../../src/platform/node/zlib/wasm-deflate.ts';
import { deflateWithPako } from '../../src/platform/pako-deflate.ts';
import { example } from '../support/apk.js';
import { ROOT, scratch, succeed } from '../support/run.js';
import { digest } from '../support/signing.js';

const at = scratch();
const LEVELS = [1, 6, 9];

const DEFLATE = `import java.nio.file.*;
import java.util.zip.*;
class Deflate {
  public static void main(String[] paths) throws Exception {
    for (String path : paths)
      for (int level : new int[] { ${LEVELS} })
        try (var out = new DeflaterOutputStream(Files.newOutputStream(Path.of(path + "." + level)), new Deflater(level, true))) {
          out.write(Files.readAllBytes(Path.of(path)));
        }
  }
}`;

const manifest = (count) =>
  Buffer.from(
    Array.from(
      { length: count },
      (_, index) => `Name: res/${index}.xml\r\nSHA-256-Digest: ${digest('sha256', `${index}`)}\r\n\r\n`,
    ).join(''),
  );
const noise = (count) =>
  Buffer.concat(Array.from({ length: count }, (_, index) => digest('sha512', `${index}`, 'buffer')));
const docs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));

test("both deflaters give the bytes of Java's", async () => {
  const inputs = [
    ...[0, 1, 10, 800, 20_000].map(manifest),
    ...[1, 1024, 5000].map(noise),
    ...[1, 65_536, 3_000_000].map((size) => Buffer.alloc(size)),
    ...docs.map((name) => readFileSync(join(ROOT, 'docs', name))),
    example(),
  ];
  const paths = inputs.map((_, index) => at(`input-${index}`));
  for (const [index, input] of inputs.entries()) writeFileSync(paths[index], input);
  writeFileSync(at('Deflate.java'), DEFLATE);
  succeed('java', [at('Deflate.java'), ...paths]);
  for (const deflate of [createWasmDeflater(), deflateWithPako])
    for (const [index, input] of inputs.entries())
      for (const level of LEVELS) {
        const byJava = readFileSync(`${paths[index]}.${level}`);
        expect(byJava.equals(await deflate(input, level)), `input ${index} at level ${level}`).toBe(true);
      }
});
