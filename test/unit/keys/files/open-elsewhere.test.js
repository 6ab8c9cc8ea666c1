import * as fs from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { host } from '../../../../src/platform/node/host.ts';
import { scratch } from '../../../support/run.js';

vi.mock('node:fs', { spy: true });
afterEach(() => {
  vi.resetAllMocks();
  vi.restoreAllMocks();
});
const at = scratch();

test.each([
  ['win32', 'EPERM', 2, 'new'],
  ['win32', 'EPERM', 20, 'old'],
  ['win32', 'EIO', 1, 'old'],
  ['linux', 'EPERM', 1, 'old'],
])('on %s, a rename that ends in %s %i times leaves the %s file', async (platform, code, times, content) => {
  fs.writeFileSync(at('file'), 'old');
  const file = await host.lockFile(at('file'), { overwrite: true });
  file.write(Buffer.from('new'), 0);
  vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  for (let i = 0; i < times; i++)
    vi.mocked(fs.renameSync).mockImplementationOnce(() => {
      throw Object.assign(new Error(code), { code });
    });
  if (content === 'old') expect(file.commit).toThrow(expect.objectContaining({ code: 'io' }));
  else file.commit();
  file.discard();
  expect([fs.readFileSync(at('file'), 'utf8'), fs.readdirSync(at())]).toEqual([content, ['file']]);
});
