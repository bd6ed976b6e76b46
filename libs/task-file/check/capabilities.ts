import type { Report, Span } from '../findings.ts';
import { attributeOf, childElements, type XmlElement } from '../xml/nodes.ts';
import type { Command, Word } from './command.ts';
import type { Capabilities, CheckOptions } from './options.ts';

const SOURCES: readonly { type: string; capability: keyof Capabilities; noun: string }[] = [
  { type: 'di', capability: 'di', noun: 'digital input' },
  { type: 'do', capability: 'do', noun: 'digital output' },
  { type: 'motion', capability: 'motion', noun: 'motion window' },
  { type: 'pir', capability: 'pir', noun: 'PIR sensor' },
  { type: 'vi', capability: 'vi', noun: 'virtual input' },
  { type: 'visignal', capability: 'videoIn', noun: 'video input' },
];

export function checkInputs(report: Report, root: XmlElement, capabilities: Capabilities): void {
  for (const { type, capability, noun } of SOURCES) {
    for (const status of childElements(root, type).flatMap((condition) =>
      childElements(condition, 'status'),
    )) {
      const id = attributeOf(status, 'id');
      if (id) checkIndex(report, id, Number(id.value), capabilities[capability], noun);
    }
  }
}

export function checkOutput(report: Report, index: Word, capabilities: Capabilities): void {
  checkIndex(report, index, Number(index.text), capabilities.do, 'digital output');
}

function checkIndex(report: Report, at: Span, index: number, count: number | undefined, noun: string): void {
  if (count === undefined || !(index >= count)) return;
  report.error(
    'missing-capability',
    at,
    `The camera has no ${noun} ${index}: it has ${count === 0 ? 'none' : count}.`,
    {
      cure:
        count === 0
          ? 'Use this file on another model.'
          : `They count from 0, so use ${count === 1 ? '0' : `0 to ${count - 1}`}.`,
    },
  );
}

/** Guide §5.5: `/mnt/auto/iN` exists only while server N is network storage. */
export function checkStorage({ report, words }: Command, { serverTypes }: CheckOptions): void {
  if (!serverTypes) return;
  for (const word of words) {
    const index = /\/mnt\/auto\/i(\d+)/.exec(word.text)?.[1];
    if (index === undefined || serverTypes[Number(index)] === 'ns') continue;
    const storage = Object.keys(serverTypes).find((key) => serverTypes[Number(key)] === 'ns');
    report.error('missing-capability', word, `Server ${index} of the camera is not network storage.`, {
      cure:
        storage === undefined
          ? "Add network storage on the camera's application page."
          : `Write /mnt/auto/i${storage}.`,
    });
  }
}
