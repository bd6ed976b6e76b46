import { normalizeVersion, type Capabilities } from '#task-file';
import { UsageError } from '../../exit.ts';

const CAPABILITIES: readonly (keyof Capabilities)[] = ['di', 'do', 'motion', 'pir', 'vi', 'videoIn'];

export function parseSupportedVersion(text: string | undefined): string | undefined {
  const version = text === undefined ? undefined : normalizeVersion(text);
  if (version === null)
    throw new UsageError(`--supported-version takes a version such as 0101 or 0.1.0.1, not "${text ?? ''}".`);
  return version;
}

export function parseCapabilities(text = ''): Capabilities {
  const capabilities: Capabilities = {};
  for (const pair of text.split(/[,\s]+/).filter(Boolean)) {
    const [, name = '', count] = /^(\w+)=(\d+)$/.exec(pair) ?? [];
    const key = CAPABILITIES.find((known) => known.toLowerCase() === name.toLowerCase());
    if (!key)
      throw new UsageError(`--capabilities takes NAME=COUNT for ${CAPABILITIES.join(', ')}, not "${pair}".`);
    capabilities[key] = Number(count);
  }
  return capabilities;
}

export function parseKilobytes(flag: string, text: string | undefined): number | undefined {
  if (text !== undefined && !/^[1-9]\d*$/.test(text))
    throw new UsageError(`${flag} takes a whole number of KB, not "${text}".`);
  return text === undefined ? undefined : Number(text);
}
