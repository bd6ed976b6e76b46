import { filled, holesIn, Inexpressible, isPlain, oneLine, onlyPlain, type Draft } from './draft.ts';
import { shellPlaces, type HereDocument, type Place } from './shell-places.ts';
import { isKeyword } from './shell-words.ts';

const THROUGH_A_VARIABLE = 'Assign it to a shell variable at the top of the script, and use that here.';

/** Escapes for a POSIX shell script. */
export function escapeShell({ skeleton, values }: Draft): Draft {
  const { places, documents } = shellPlaces(skeleton);
  const spellings = values.map((value, hole) =>
    spell(hole, value, places[hole] ?? { kind: 'forbidden', where: 'in an unknown place', hazard: null }),
  );
  for (const document of documents) refuseEarlyEnd(document, spellings);
  return { skeleton, values: spellings };
}

function spell(hole: number, value: string, place: Place): string {
  if (place.hazard !== null && !isPlain(value)) throw onlyPlain(hole, place.hazard, THROUGH_A_VARIABLE);
  switch (place.kind) {
    case 'bare':
      return isPlain(value) && !place.needsQuotes && !isKeyword(value) ? value : `'${inSingleQuotes(value)}'`;
    case 'single':
      return inSingleQuotes(value);
    case 'double':
      return (place.afterName ? '""' : '') + value.replace(/["$`\\]/g, '\\$&');
    case 'comment':
      return value.replaceAll('\n', ' ');
    case 'arithmetic':
      if (/^-?\d+$/.test(value)) return value;
      throw new Inexpressible(hole, 'stands in arithmetic, where it must be a whole number.');
    case 'here':
      if (place.afterName) throw new Inexpressible(hole, 'stands right after a $NAME. Write ${NAME}.');
      // What reads a here-document, such as a mail or FTP client, takes each line as a header or a command.
      oneLine(hole, value, 'a here-document');
      return place.expands ? value.replace(/[$`\\]/g, '\\$&') : value;
    case 'forbidden':
      throw new Inexpressible(hole, `stands ${place.where}. ${THROUGH_A_VARIABLE}`);
  }
}

function inSingleQuotes(value: string): string {
  return value.replaceAll("'", "'\\''");
}

function refuseEarlyEnd({ body, delimiter, firstHole }: HereDocument, spellings: readonly string[]): void {
  const values = spellings.slice(firstHole, firstHole + holesIn(body));
  if (values.length === 0) return;
  const text = filled({ skeleton: body, values });
  // Shells differ on whether continued lines are joined first.
  const lines = [...text.split('\n'), ...text.replaceAll('\\\n', '').split('\n')];
  if (lines.some((line) => line.replace(/^\t+/, '') === delimiter)) {
    throw new Inexpressible(firstHole, 'would end its here-document. Choose another delimiter.');
  }
}
