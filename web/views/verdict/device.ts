import type { InstallReport } from '../../../src/index.js';
import { h } from '../../dom.js';
import type { AppFiles, Device } from '../../workers/jobs.js';
import { work } from '../../workers/work.js';
import { reporting } from '../parts.js';

/** `name` follows "will install on". */
const DEVICES: readonly { label: string; name: string; device: Device }[] = [
  { label: 'Any that fits its native code', name: '', device: {} },
  { label: 'Most phones: 64-bit and 32-bit ARM', name: 'most phones', device: { abi: ['arm64-v8a', 'armeabi-v7a'] } },
  { label: 'Newer phones: 64-bit ARM only', name: '64-bit-only phones', device: { abi: 'arm64-v8a' } },
  {
    label: 'Newer phones with 16 KB pages',
    name: '16 KB-page phones',
    device: { abi: 'arm64-v8a', pageSize: 16 },
  },
  { label: 'Older phones and TVs: 32-bit ARM', name: '32-bit ARM devices', device: { abi: 'armeabi-v7a' } },
  { label: 'Emulators: x86-64 and x86', name: 'x86 devices', device: { abi: ['x86_64', 'x86'] } },
];

/** An app with native code installs only where the processor fits. */
export function devicePicker(files: AppFiles, onAnswer: (report: InstallReport, name: string) => void): HTMLElement {
  const problem = h('div', { role: 'alert' });
  let answered = 0;
  const onchange = async (): Promise<void> => {
    const asked = select.selectedIndex;
    const { name, device } = DEVICES[asked] as (typeof DEVICES)[0];
    await reporting(problem, async () => {
      onAnswer(await work('Checking', 'canInstall', { files, ...device }), name);
      answered = asked;
    });
    // After a failure or a cancellation, the choice must name the answer that still stands.
    if (select.selectedIndex === asked) select.selectedIndex = answered;
  };
  const select = h(
    'select',
    { onchange },
    DEVICES.map(({ label }) => h('option', {}, label)),
  );
  return h('div', {}, h('label', 'inline', 'Device', select), problem);
}
