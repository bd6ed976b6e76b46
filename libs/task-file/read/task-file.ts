import { FILE_START, Report, type Finding } from '../findings.ts';
import { MAX_FILE_BYTES, SUPPORTED_VERSION } from '../language/limits.ts';
import type { TaskFile } from '../language/model.ts';
import { declaredEncoding, decodeText, withoutMark } from '../text/encoding.ts';
import { encodeUtf8 } from '../text/unicode.ts';
import type { XmlElement } from '../xml/nodes.ts';
import { parseXml } from '../xml/parse.ts';
import { readParts, remarks, type Part } from './parts.ts';
import { findRoot, readMaxProcess, readVersion } from './root.ts';

export interface ReadOptions {
  /** `0101` or `0.1.0.1`. The default is `0102`. */
  supportedVersion?: string | undefined;
}

export interface TaskFileReading {
  /** What the engine would run, or null if it would skip the whole file. */
  file: TaskFile | null;
  /** What the engine objects to. `checkFiles` finds these and more. */
  findings: Finding[];
  /** The decoded text, which the findings' offsets refer to. */
  text: string;
}

/** A reading with its workings, for the checker and the engine. */
export interface Analysis {
  report: Report;
  /** The error for which the whole file is skipped. */
  fatal: Finding | null;
  /** Present even in a skipped file, as far as it could be read. */
  tree: { file: TaskFile; root: XmlElement; elements: Map<Part, XmlElement> } | null;
}

/** Reads a task file. No content makes it throw. */
export function readTaskFile(source: Uint8Array | string, options: ReadOptions = {}): TaskFileReading {
  const { report, fatal, tree } = analyseTaskFile(source, options);
  return { file: tree && !fatal ? tree.file : null, findings: report.sorted(), text: report.text };
}

/** The slots that a file claims of a camera's 12: none if the engine would skip it. */
export function declaredMaxProcess(bytes: Uint8Array, supportedVersion?: string): number {
  return readTaskFile(bytes, { supportedVersion }).file?.maxProcess ?? 0;
}

export function analyseTaskFile(source: Uint8Array | string, options: ReadOptions = {}): Analysis {
  const report = openText(source);
  const firstError = (): Finding | null =>
    report.findings.find(({ severity }) => severity === 'error') ?? null;
  const top = report.errors === 0 ? parseXml(report) : null;
  const root = top && findRoot(report, top);
  if (!top || !root) return { report, fatal: firstError(), tree: null };

  const version = readVersion(report, root, options.supportedVersion ?? SUPPORTED_VERSION);
  const maxProcess = readMaxProcess(report, root);
  const fatal = firstError();
  const { content, elements } = readParts(report, root);

  const outer = remarks(
    top.filter((node) => node !== root),
    root,
    'version',
  );
  const file: TaskFile = { version, maxProcess, ...outer, ...content };
  if (outer.comments && content.comments) file.comments = outer.comments.concat(content.comments);
  const declared = declaredEncoding(report.text);
  if (declared) file.encoding = declared.name;
  return { report, fatal, tree: { file, root, elements } };
}

/** Decodes a file. The report holds an error if the file is refused unread. */
export function openText(source: Uint8Array | string): Report {
  const size =
    typeof source === 'string' && source.length <= MAX_FILE_BYTES ? encodeUtf8(source).length : source.length;
  if (size > MAX_FILE_BYTES) {
    const refusal = new Report('');
    refusal.error(
      'too-large',
      FILE_START,
      `The file is larger than the limit of 256 KB (${MAX_FILE_BYTES} bytes).`,
      {
        cure: 'Split it, or check that it is the right file.',
      },
    );
    return refusal;
  }
  if (typeof source === 'string') return new Report(withoutMark(source));

  const { text, encoding } = decodeText(source);
  const report = new Report(text);
  const declared = declaredEncoding(text);
  if (declared?.family === 'other' && encoding === 'windows-1252') {
    report.error(
      'unsupported-encoding',
      declared,
      `The file is in ${declared.name}, which cannot be read here.`,
      {
        cure: 'Save it as UTF-8. UTF-16, ISO-8859-1 and Windows-1252 work too.',
      },
    );
  }
  return report;
}
