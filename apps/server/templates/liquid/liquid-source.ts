import {
  Context,
  LiquidError,
  Tokenizer,
  toValue,
  toValueSync,
  TypeGuards,
  UndefinedVariableError,
  type Emitter,
  type Template,
} from 'liquidjs';
import { SourceError } from '../source-error.ts';
import { renderingDeadline } from './deadline.ts';
import { dialect } from './dialect.ts';
import { SecretReference } from './secret-reference.ts';

const MAX_OUTPUT_CHARACTERS = 512 * 1024;
const MAX_PIECES = 50_000;
/** In Liquid's own measure: characters and array items that a rendering may create. */
const MAX_ALLOCATION = 4_000_000;
/** Liquid's analysis walks the text again for each name in it. */
const MAX_WORDS = 5000;

/** The author's own text, which ends at `end` in the source, or a value that came from anywhere else. */
export type Piece =
  | { text: string; line: number; end: number | null }
  | { value: string | SecretReference; expression: string; line: number };

/** A variable as the source names it: `['vars', 'host']`. A computed segment is null. */
export interface Use {
  segments: (string | null)[];
  line: number;
}

class Pieces implements Emitter {
  readonly buffer = '';
  readonly pieces: Piece[] = [];
  private size = 0;

  add(piece: Piece, size: number): void {
    this.size += size;
    if (this.pieces.push(piece) > MAX_PIECES || this.size > MAX_OUTPUT_CHARACTERS) {
      throw new Error('the rendered file is too large');
    }
  }

  write(): never {
    throw new Error('this tag may not write');
  }
}

/** One file's Liquid, parsed once. It renders to pieces, so that values stay apart from the author's text. */
export class LiquidSource {
  readonly uses: Use[];
  /** In its tags and outputs. */
  readonly words: number;
  private readonly nodes: Template[];
  private readonly lineStarts = [0];

  /** `wordsBefore` are those of the template's other files. Throws `SourceError`. */
  constructor(
    private readonly path: string,
    readonly text: string,
    wordsBefore: number,
  ) {
    for (const match of text.matchAll(/\r\n?|\n/g)) this.lineStarts.push(match.index + match[0].length);
    try {
      this.words = wordsIn(text);
      if (wordsBefore + this.words > MAX_WORDS) {
        throw new Error(`the template is too large: it may hold ${MAX_WORDS} words of Liquid`);
      }
      this.nodes = dialect.parse(text);
      const { globals } = dialect.analyzeSync(this.nodes, { partials: false });
      this.uses = Object.values(globals).flatMap((variables) =>
        variables.map(({ segments, location }) => ({
          segments: segments.map((segment) => (typeof segment === 'object' ? null : String(segment))),
          line: location.row,
        })),
      );
      for (const node of this.nodes) this.divert(node);
    } catch (error) {
      throw this.failure(error, 'template-syntax');
    }
  }

  /** Throws `SourceError`. */
  render(scope: object, deadline = renderingDeadline()): Piece[] {
    const limits = { sync: true, memoryLimit: MAX_ALLOCATION };
    const context = new Context(scope, dialect.options, limits, { liquid: dialect });
    // Liquid asks before every node and every round of a loop.
    context.renderLimit.check = (): void => {
      if (deadline.hasPassed()) throw new Error('the template takes too long to render');
    };
    const output = new Pieces();
    try {
      toValueSync(dialect.renderer.renderTemplates(this.nodes, context, output));
    } catch (error) {
      throw this.failure(
        error,
        error instanceof UndefinedVariableError ? 'undefined-value' : 'template-failed',
      );
    }
    return output.pieces;
  }

  /** Makes every leaf say what it wrote. Only plain text and `raw` blocks count as the author's. */
  private divert(node: Template): void {
    if (node.children) {
      for (const child of toValueSync(node.children(false, true))) this.divert(child);
      return;
    }
    const { token } = node;
    const isText = TypeGuards.isHTMLToken(token);
    const isRaw = TypeGuards.isTagToken(token) && token.name === 'raw';
    const line = this.lineAt(isText ? token.begin + token.trimLeft : isRaw ? token.end : token.begin);
    const expression = TypeGuards.isDelimitedToken(token) ? token.content.trim() : '';
    const end = isText ? token.end - token.trimRight : null;
    const render = node.render.bind(node);

    node.render = (context: Context, emitter: Emitter): void => {
      const write = (written: unknown): void => {
        const value = printable(written, expression);
        const size = typeof value === 'string' ? value.length : 1;
        context.memoryLimit.use(size);
        if (emitter instanceof Pieces) {
          const isAuthors = (isText || isRaw) && typeof value === 'string';
          emitter.add(isAuthors ? { text: value, line, end } : { value, expression, line }, size);
        } else if (value instanceof SecretReference) throw value.misuse();
        else emitter.write(value);
      };
      const returned: unknown = toValueSync(render(context, { buffer: '', write }));
      if (returned !== undefined) write(returned);
    };
  }

  private lineAt(offset: number): number {
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  private failure(error: unknown, code: string): SourceError {
    const line = LiquidError.is(error) ? this.lineAt(error.token.begin) : 1;
    const cause = (error instanceof Error ? error.message : String(error))
      .replace(/, line:\d+, col:\d+$/, '')
      .replace(/^memory alloc limit exceeded/, 'the template builds too much text, or loops too often')
      .replace(/^Maximum call stack size exceeded/, 'the template is nested too deeply')
      .replace(/^undefined variable: (.*)/, '$1 has no value')
      .replace(/^undefined filter: (.*)/, 'there is no filter "$1"')
      // An unclosed tag is quoted up to the end of the file.
      .replace(/^(output|tag) "([^]{30})[^]*" not closed$/, '$1 "$2…" not closed');
    const cure =
      code === 'template-syntax' ? ' Text that only looks like Liquid goes in {% raw %}…{% endraw %}.' : '';
    return new SourceError(this.path, line, code, `${cause.slice(0, 300).replace(/\.?$/, '.')}${cure}`);
  }
}

function wordsIn(text: string): number {
  return new Tokenizer(text)
    .readTopLevelTokens(dialect.options)
    .filter(TypeGuards.isDelimitedToken)
    .reduce((words, { content }) => words + (content.match(/[\w.-]+|\[/g)?.length ?? 1), 0);
}

function printable(written: unknown, expression: string): string | SecretReference {
  const value: unknown = toValue(written);
  if (value instanceof SecretReference || typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (typeof value === 'boolean' || (typeof value === 'number' && Number.isFinite(value)))
    return String(value);
  throw new Error(`${expression} is ${typeof value === 'number' ? 'not a number' : 'a list, not one value'}`);
}
