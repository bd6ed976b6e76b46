import { assembleBundle, withoutLitter } from '../bundle/bundle.ts';
import { SAMPLE_FACTS } from '../camera-facts.ts';
import { compileBundle } from '../compile.ts';
import { bytesOf, fillFile } from '../fill.ts';
import { checkBundle } from '../push-check.ts';

export type Files = Record<string, string | Buffer | object>;

/** A task file with its `delay` on line 5 and its `process` on line 6. */
export function taskWith(process: string, more = '') {
  return `<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>
  <event id="0">
    <delay>1</delay>
    <process>${process}</process>${more}
  </event>
</eventmgr>
`;
}

export function compile(files: Files) {
  const given = Object.entries(files).map(([path, content]) => ({
    path,
    bytes: Buffer.isBuffer(content)
      ? content
      : Buffer.from(typeof content === 'string' ? content : JSON.stringify(content)),
  }));
  const { bundle, errors } = assembleBundle(withoutLitter(given).files);
  const { compiled, errors: syntaxErrors } = compileBundle(bundle);
  return { compiled, errors: [...errors, ...syntaxErrors] };
}

/** What a push would report. */
export function findingsOf(files: Files) {
  const { compiled, errors } = compile(files);
  return errors.length > 0 ? errors : checkBundle(compiled, new Set());
}

/** Renders one file. A variable whose name starts with `secret` is one. */
export function render(
  path: string,
  source: string | Buffer,
  vars: Record<string, string | number | boolean> = {},
) {
  const { compiled, errors } = compile({ [path]: source });
  if (errors[0]) throw new Error(errors[0].message);
  const values = new Map(
    Object.entries(vars).map(([key, value]) => [key, { value, secret: key.startsWith('secret') }]),
  );
  const file = fillFile(compiled.files[0]!, { camera: SAMPLE_FACTS, values });
  return { ...file, text: file.text!, bytes: bytesOf(file) };
}
