import { FILE_START, quoted, type Report } from '../findings.ts';
import { MAX_TOTAL_PROCESSES, normalizeVersion } from '../language/limits.ts';
import {
  attributeOf,
  childElements,
  isVisibleText,
  trimmedSpan,
  type XmlElement,
  type XmlNode,
} from '../xml/nodes.ts';
import { readInteger } from './values.ts';

export function findRoot(report: Report, top: readonly XmlNode[]): XmlElement | null {
  const elements = top.filter((node): node is XmlElement => node.kind === 'element');
  const root = elements.find(({ name }) => name === 'eventmgr');
  if (!root) {
    const [first] = elements;
    const found = first
      ? `its root element is <${first.name}>`
      : report.text.trim()
        ? 'it has no XML element'
        : 'it is empty';
    report.error('missing-root', first?.tag ?? FILE_START, `This is not a task file: ${found}.`, {
      cure: 'A task file is one <eventmgr version="0100"> element.',
    });
    return null;
  }
  const outside = top.find((node) => node !== root && (node.kind === 'element' || isVisibleText(node)));
  if (outside) {
    report.error(
      'xml-syntax',
      trimmedSpan(report.text, outside),
      'Only comments may stand outside <eventmgr>.',
      {
        cure: 'Move this inside, or remove it.',
      },
    );
  }
  return root;
}

export function readVersion(report: Report, root: XmlElement, supportedVersion: string): string {
  const supported = normalizeVersion(supportedVersion);
  if (supported === null)
    throw new RangeError(`${quoted(supportedVersion)} is not a task version such as 0102 or 0.1.0.2.`);
  const attribute = attributeOf(root, 'version');
  const version = attribute?.value.trim() ?? '';
  const major = supported.slice(0, 2);
  const cure = `Write a version from ${major}00 to ${supported}, as in version="${major}00".`;
  if (!attribute) {
    report.error('invalid-version', root.tag, '<eventmgr> has no version attribute.', { cure });
  } else if (!/^\d{4}$/.test(version)) {
    report.error('invalid-version', attribute, `The version ${quoted(version)} is not four digits.`, {
      cure,
    });
  } else if (!version.startsWith(major) || version > supported) {
    report.error(
      'unsupported-version',
      attribute,
      `Version ${version} is not supported: the event manager supports ${supported}.`,
      { cure },
    );
  }
  return version;
}

export function readMaxProcess(report: Report, root: XmlElement): number {
  const [element] = childElements(root, 'maxprocess');
  const cure = `Give the most processes that this file may run at once, from 1 to ${MAX_TOTAL_PROCESSES}.`;
  if (element) return readInteger(report, element, 1, MAX_TOTAL_PROCESSES, cure) ?? 0;
  report.error('missing-element', root.tag, 'The file has no <maxprocess>.', { cure: `Add one. ${cure}` });
  return 0;
}
