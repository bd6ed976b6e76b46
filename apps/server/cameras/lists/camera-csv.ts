import type { CameraView } from '#contracts';
import { csvLine, type Camera } from '../../platform/index.ts';
import { COLUMN_SETTINGS, FACTS, titleOf } from './columns.ts';

type Values = Record<string, string | null>;

/** Without it, Excel takes the file for the local code page. */
const BYTE_ORDER_MARK = '\ufeff';

function keysOf(records: readonly Values[]): string[] {
  return [...new Set(records.flatMap((record) => Object.keys(record)))].sort();
}

function cellsOf(keys: readonly string[], record: Values = {}): string[] {
  return keys.map((key) => (Object.hasOwn(record, key) ? (record[key] ?? '') : ''));
}

/** A list that imports back without a change. Passwords and secret variables are not in it. */
export function cameraCsv(
  cameras: readonly (Camera & Pick<CameraView, 'state' | 'status'>)[],
  variables: ReadonlyMap<string, Values>,
): string {
  const settings = COLUMN_SETTINGS.filter((setting) => setting !== 'password');
  const labelKeys = keysOf(cameras.map(({ labels }) => labels as Values));
  const variableKeys = keysOf([...variables.values()]);
  const header = [
    ...settings.map(titleOf),
    ...labelKeys.map((key) => `label.${key}`),
    ...variableKeys.map((key) => `var.${key}`),
    ...FACTS,
  ];
  const rows = cameras.map((camera) => [
    ...settings.map((setting) => String(camera[setting] ?? '')),
    ...cellsOf(labelKeys, camera.labels as Values),
    ...cellsOf(variableKeys, variables.get(camera.id)),
    ...FACTS.map((fact) => camera[fact] ?? ''),
  ]);
  return BYTE_ORDER_MARK + [header, ...rows].map(csvLine).join('');
}
