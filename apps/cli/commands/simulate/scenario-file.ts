import { parseScenario, scenarioClock, SimulationError, type Scenario } from '#engine';
import { decodeText } from '#task-file';
import { readStart } from '../check/local-files.ts';
import { timeZoneNamed } from './time-zone.ts';

const MAX_MEGABYTES = 64;

export async function readScenarioFile(path: string): Promise<Scenario> {
  const limit = MAX_MEGABYTES * 1024 * 1024;
  const bytes = await readStart(path, limit + 1);
  if (bytes.length > limit)
    throw new Error(`The scenario ${path} is larger than the limit of ${MAX_MEGABYTES} MB.`);
  try {
    const scenario = parseScenario(parseJson(decodeText(bytes).text));
    // Brings out a wrong zone, or a start that the zone skips, while the file can still be named.
    scenarioClock(scenario, timeZoneNamed(scenario.timeZone));
    return scenario;
  } catch (error) {
    if (!(error instanceof SimulationError)) throw error;
    throw new Error(`The scenario ${path} is not valid:\n${error.message.replace(/^/gm, '  ')}`, {
      cause: error,
    });
  }
}

/** JSON, with the comments and trailing commas that people put in files that they edit. */
function parseJson(text: string): unknown {
  if (text.trim() === '') throw new SimulationError('It is empty.');
  const blank = (token: string): string => (token.startsWith('"') ? token : token.replace(/[^\r\n]/g, ' '));
  const plain = text
    .replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, blank)
    .replace(/"(?:[^"\\\n]|\\.)*"|,(?=\s*[\]}])/g, blank);
  try {
    return JSON.parse(plain);
  } catch (error) {
    const { message } = error as SyntaxError;
    const curly = plain.search(/[“”]/);
    const position = Number(/at position (\d+)/.exec(message)?.[1] ?? curly);
    const line = position >= 0 ? ` at line ${plain.slice(0, position).split('\n').length}` : '';
    const hint = curly >= 0 ? ' It has typographic quotes: use straight ones.' : '';
    throw new SimulationError(
      `It is not JSON${line}: ${message.replace(/ in JSON at position.*/s, '').replace(/\s+/g, ' ')}.${hint}`,
    );
  }
}
