export type { FileToCheck } from './check/bundle.ts';
export { checkFiles, examineFiles, type Examination } from './check/check-files.ts';
export { FINDING_CODES, type FindingCode } from './check/codes.ts';
export { fixFile, type Repair } from './check/fix.ts';
export type { Capabilities, CheckOptions } from './check/options.ts';
export { fileKind, type FileKind } from './check/file-kind.ts';
export { declaredBytes, deployableBytes } from './deployable.ts';
export { applyEdits, Report, type Edit, type Finding, type Fix, type Span } from './findings.ts';
export { scheduleHolds, stretchAt, type Stretch } from './language/calendar.ts';
export { joinCommandLine, scanCommandLine, splitCommandLine } from './language/command-line.ts';
export { DURATION_FIELDS, parseRanges, printRanges } from './language/duration.ts';
export {
  EVENT_TYPES,
  eventType,
  isPulseType,
  RESTING_STATUS,
  type EventType,
} from './language/event-types.ts';
export { conditionIds, parseExpression, printExpression } from './language/expression.ts';
export * from './language/limits.ts';
export * from './language/model.ts';
export { readMediaConf, type MediaConf, type MediaKey } from './media/conf.ts';
export {
  formatFileName,
  parseFileNamePattern,
  type FileNamePattern,
  type MediaKind,
} from './media/file-name.ts';
export { parseProgramArguments, type ArgumentMistake, type ProgramArguments } from './programs/arguments.ts';
export * from './programs/definitions.ts';
export { printTaskFile } from './print.ts';
export {
  analyseTaskFile,
  declaredMaxProcess,
  readTaskFile,
  type ReadOptions,
  type TaskFileReading,
} from './read/task-file.ts';
export { decodeText, type DecodedText } from './text/encoding.ts';
export { closestWord, suggestion } from './text/spelling.ts';
export { encodeUtf8 } from './text/unicode.ts';
export { attributeOf, childElements, escapeXml, textOf, type XmlElement } from './xml/nodes.ts';
export { parseXml } from './xml/parse.ts';
