import { HOLE } from './draft.ts';
import { evaluatesNextWord, isShell, programOf } from './shell-words.ts';

export interface HereDocument {
  delimiter: string;
  /** Whether `$`, backquotes and backslashes keep their meaning in it. */
  expands: boolean;
  /** Whether a shell reads it. */
  isCode: boolean;
  stripsTabs: boolean;
  body: string;
  firstHole: number;
}

export type Position =
  | { kind: 'single' | 'comment' | 'arithmetic' }
  | { kind: 'bare'; needsQuotes: boolean }
  | { kind: 'double'; afterName: boolean }
  | { kind: 'here'; expands: boolean; afterName: boolean }
  | { kind: 'forbidden'; where: string };

/** `hazard` names a surrounding in which quoting is not enough. */
export type Place = Position & { hazard: string | null };

const RUN_AS_CODE = 'in text that is run as code';
const MAX_DEPTH = 40;
const WORDS_REMEMBERED = 32;

/** The script does something that shells read differently, or that this reader does not follow. */
class Unsure extends Error {}

/** Tells where each hole of a POSIX shell script stands. */
export function shellPlaces(skeleton: string): { places: Place[]; documents: HereDocument[] } {
  const reader = new Reader(skeleton);
  try {
    reader.commands(false);
  } catch (error) {
    if (!(error instanceof Unsure)) throw error;
    const where = `after ${error.message}, past which the script's quoting cannot be followed`;
    // Even a plain value could spell the end of a here-document.
    const rest: Place = skeleton.includes('<<')
      ? { kind: 'forbidden', where, hazard: null }
      : { kind: 'single', hazard: where };
    for (const character of skeleton.slice(reader.at)) if (character === HOLE) reader.places.push(rest);
  }
  return reader;
}

class Reader {
  readonly places: Place[] = [];
  readonly documents: HereDocument[] = [];
  at = 0;
  private end: number;
  private depth = 0;
  private hazard: string | null = null;
  /** Where the last `$NAME` ended. A value there would lengthen the name. */
  private nameEnd = -1;

  constructor(private readonly text: string) {
    this.end = text.length;
  }

  commands(inSubstitution: boolean): void {
    let words: string[] = [];
    let feedsShell = false;
    let brackets = 0;
    let pipeline = { firstHole: this.places.length, isPiped: false };
    const pending: HereDocument[] = [];
    while (this.at < this.end) {
      if (this.take(/(?:[ \t]|\\\n)+/y)) continue;
      if (this.take(/\n/y)) {
        for (const document of pending.splice(0)) this.hereDocument({ ...document, isCode: feedsShell });
        if (words.length > 0) pipeline = { firstHole: this.places.length, isPiped: false };
        [words, feedsShell] = [[], false];
      } else if (this.peek() === '#') this.comment();
      else if (this.take(/\(\(/y)) this.arithmetic();
      else if (this.take(/<<<|[<>]&|>\|/y)) continue;
      else if (this.take(/<</y)) pending.push(this.hereOperator());
      else if (this.take(/[<>]/y)) continue;
      else if (/[;&|()]/.test(this.peek())) {
        const operator = this.take(/\|\||[^]/y);
        if (operator === '|') pipeline.isPiped = true;
        else if (operator !== '(' && operator !== ')')
          pipeline = { firstHole: this.places.length, isPiped: false };
        if (operator === '(') brackets++;
        if (operator === ')' && brackets-- === 0 && inSubstitution) break;
        words = [];
      } else {
        const word = this.within(evaluatesNextWord(words) ? RUN_AS_CODE : null, () =>
          this.word(programOf(words) === undefined),
        );
        if (word === 'case' && inSubstitution) throw new Unsure('a "case" inside $( )');
        feedsShell ||= isShell(word);
        if (pipeline.isPiped && isShell(word) && programOf(words) === undefined) {
          for (const place of this.places.slice(pipeline.firstHole)) place.hazard ??= RUN_AS_CODE;
        }
        if (words.length < WORDS_REMEMBERED) words.push(word);
      }
    }
    if (inSubstitution && pending.length > 0) throw new Unsure('a here-document that starts inside $( )');
  }

  /** Reads one word, and returns it without its quotes. */
  private word(mayBeProgram: boolean): string {
    const start = this.at;
    let inPattern = false;
    const isAssignment = this.take(/\w+=/y) !== null;
    while (this.at < this.end && !/[ \t\n;&|()<>]/.test(this.peek())) {
      if (this.peek() === HOLE) {
        const beforeRedirection = /[<>]/.test(this.text.charAt(this.at + 1));
        const needsQuotes =
          (mayBeProgram && !isAssignment) || inPattern || beforeRedirection || this.at === this.nameEnd;
        this.hole({ kind: 'bare', needsQuotes });
      } else if (this.take(/'/y)) this.singleQuoted();
      else if (this.take(/"/y)) this.doubleQuoted();
      else if (this.take(/[[{~]/y)) inPattern = true;
      else if (this.text.startsWith("$'", this.at)) throw new Unsure("a $'…' string");
      else this.expansionOrCharacter();
    }
    return this.text.slice(start, this.at).replace(/["'\\]/g, '');
  }

  private singleQuoted(): void {
    while (this.at < this.end && !this.take(/'/y)) {
      if (!this.take(/[^'\0]+/y)) this.hole({ kind: 'single' });
    }
  }

  private doubleQuoted(): void {
    while (this.at < this.end && !this.take(/"/y)) {
      if (this.peek() === HOLE) this.hole({ kind: 'double', afterName: this.at === this.nameEnd });
      else this.expansionOrCharacter();
    }
  }

  private comment(): void {
    this.within(this.at === 0 && this.text.startsWith('#!') ? 'in the #! line' : null, () => {
      while (this.at < this.end && this.peek() !== '\n') {
        if (!this.take(/[^\n\0]+/y)) this.hole({ kind: 'comment' });
      }
    });
  }

  private expansionOrCharacter(): void {
    if (this.take(/[\\$](?=\0)/y)) {
      this.hole({ kind: 'forbidden', where: `right after a "${this.text.charAt(this.at - 1)}"` });
    } else if (this.take(/\\[^]|\$\$/y)) return;
    else if (this.take(/\$\(?\\\n|\$\[/y)) throw new Unsure('an unusual "$"');
    else if (this.take(/\$\(\(/y)) this.arithmetic();
    else if (this.take(/\$\(/y)) this.within(null, () => this.commands(true));
    else if (this.take(/\$\{/y)) this.within('inside ${ }', () => this.parameter());
    else if (this.take(/\$[A-Za-z_]\w*/y)) this.nameEnd = this.at;
    else if (this.take(/`/y)) this.within('inside backquotes', () => this.backquoted());
    else this.at++;
  }

  private parameter(): void {
    while (this.at < this.end && !this.take(/\}/y)) {
      if (this.peek() === HOLE) this.hole({ kind: 'single' });
      else if (this.peek() === "'") throw new Unsure('a single quote inside ${ }');
      else if (this.take(/"/y)) this.doubleQuoted();
      else this.expansionOrCharacter();
    }
  }

  private backquoted(): void {
    while (this.at < this.end && !this.take(/`/y)) {
      if (this.peek() === HOLE) this.hole({ kind: 'single' });
      else if (this.take(/<</y)) throw new Unsure('a here-document inside backquotes');
      else if (!this.take(/\\[^\0]/y)) this.at++;
    }
  }

  private arithmetic(): void {
    this.within(null, () => {
      let brackets = 0;
      while (this.at < this.end && !(brackets === 0 && this.take(/\)\)/y))) {
        if (this.peek() === HOLE) this.hole({ kind: 'arithmetic' });
        else if (this.take(/\(/y)) brackets++;
        else if (this.take(/\)/y)) brackets--;
        else if (brackets < 0 || /["']/.test(this.peek()))
          throw new Unsure('a "((" that is not plain arithmetic');
        else this.within('inside arithmetic', () => this.expansionOrCharacter());
      }
    });
  }

  private hereOperator(): HereDocument {
    const stripsTabs = this.take(/-?[ \t]*/y)?.startsWith('-') ?? false;
    const word = this.take(/(?:'[\w .-]+'|"[\w .-]+"|\\?[\w.!-]+)(?=[ \t\n;&|)<>]|$)/y);
    if (word === null) throw new Unsure('an unusual here-document delimiter');
    const delimiter = word.replace(/["'\\]/g, '');
    return { delimiter, expands: delimiter === word, isCode: false, stripsTabs, body: '', firstHole: 0 };
  }

  private hereDocument(document: HereDocument): void {
    const { delimiter, expands, stripsTabs } = document;
    const [start, outerEnd, firstHole] = [this.at, this.end, this.places.length];
    let [bodyEnd, resume] = [outerEnd, outerEnd];
    // A backslash joins the next line to this one before the delimiter is looked for.
    const lines = expands ? /(?:\\[^]|[^\n\\])*\n?/y : /[^\n]*\n?/y;
    for (let line = this.take(lines); line && this.at <= outerEnd; line = this.take(lines)) {
      if (line.replace(stripsTabs ? /^\t+|\n$/g : /\n$/, '') !== delimiter) continue;
      [bodyEnd, resume] = [this.at - line.length, this.at];
      break;
    }

    [this.at, this.end] = [start, bodyEnd];
    this.within(document.isCode ? 'in a here-document that a shell runs' : null, () => {
      while (this.at < this.end) {
        if (this.peek() === HOLE) this.hole({ kind: 'here', expands, afterName: this.at === this.nameEnd });
        else if (expands) this.expansionOrCharacter();
        else this.at++;
      }
    });
    if (this.at > bodyEnd) throw new Unsure('a here-document with an open quote');
    [this.at, this.end] = [resume, outerEnd];
    this.documents.push({ ...document, body: this.text.slice(start, bodyEnd), firstHole });
  }

  private within<Result>(hazard: string | null, read: () => Result): Result {
    if (++this.depth > MAX_DEPTH) throw new Unsure('very deep nesting');
    const outer = this.hazard;
    this.hazard ??= hazard;
    const result = read();
    this.hazard = outer;
    this.depth--;
    return result;
  }

  private hole(position: Position): void {
    this.places.push({ ...position, hazard: this.hazard });
    this.at++;
  }

  private peek(): string {
    return this.text.charAt(this.at);
  }

  /** Reads past a match of a sticky pattern. */
  private take(pattern: RegExp): string | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text)?.[0] ?? null;
    this.at += match?.length ?? 0;
    return match;
  }
}
