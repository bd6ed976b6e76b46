import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cached, run, STATIC } from './cache.ts';
import { TARGETS, type Target, type TargetName } from './targets.ts';
import { fetchCompiler, fetchLibraries } from './toolchain.ts';

const C_HOST = join(STATIC, 'c');
const BYTECODE_TOOL = 'compile.c';
const FLAGS = ['-Os', '-std=gnu11', '-D_GNU_SOURCE', '-fwrapv', '-fno-pic', '-fstack-protector-strong'];
/** Lets the linker drop whatever is never called. */
const SMALL = [
  '-ffunction-sections',
  '-fdata-sections',
  '-fno-unwind-tables',
  '-fno-asynchronous-unwind-tables',
];

/** Compiles and links for one target, against one QuickJS source folder. */
export class Compiler {
  private constructor(
    private readonly name: TargetName,
    private readonly target: Target,
    private readonly quickJs: string,
    private readonly zig: string,
    readonly libraries: string,
  ) {}

  static async for(name: TargetName, quickJs: Promise<string>): Promise<Compiler> {
    const folders = await Promise.all([quickJs, fetchCompiler(), fetchLibraries(TARGETS[name])]);
    return new Compiler(name, TARGETS[name], ...folders);
  }

  /** QuickJS and the C host. */
  async runtimeObjects(): Promise<string[]> {
    const sources = readdirSync(C_HOST).filter((file) => file.endsWith('.c') && file !== BYTECODE_TOOL);
    const groups = [this.quickJsObjects(), Promise.all(sources.map((file) => this.hostObject(file)))];
    return (await Promise.all(groups)).flat();
  }

  /** The program that turns a script into bytecode. It runs on this machine if the target is its own. */
  async bytecodeTool(): Promise<string> {
    const objects = [...(await this.quickJsObjects()), await this.hostObject(BYTECODE_TOOL)];
    const folder = await cached('bytecode-tool', objects, (into) =>
      this.link(objects, join(into, 'compile')),
    );
    return join(folder, 'compile');
  }

  /** An object that holds the bytecode files of that folder. */
  async programsObject(folder: string): Promise<string> {
    const object = join(folder, `${this.name}.o`);
    await this.clang(['-I', folder, '-c', join(C_HOST, 'programs.S'), '-o', object]);
    return object;
  }

  async link(objects: string[], output: string): Promise<void> {
    const { musl, gnu } = this.target;
    const library = (path: string): string => join(this.libraries, 'usr/lib', path);
    await run(join(this.zig, 'zig'), [
      ...[
        'ld.lld',
        '-static',
        '--gc-sections',
        '--icf=all',
        '--strip-all',
        '-z',
        'noexecstack',
        '-o',
        output,
      ],
      ...[`${musl}/crt1.o`, `${musl}/crti.o`].map(library),
      ...objects,
      ...[`${gnu}/libbearssl.a`, `${musl}/libc.a`].map(library),
      ...['libgcc', 'libgcc_eh', 'libatomic'].map((name) => library(`gcc/${gnu}/12/${name}.a`)),
      library(`${musl}/crtn.o`),
    ]);
  }

  private quickJsObjects(): Promise<string[]> {
    const version = readFileSync(join(this.quickJs, 'VERSION'), 'utf8').trim();
    // Later releases cannot do without BigInt, which they keep in one of these.
    const later = version > '2021-03-27' ? ['libbf.c', 'dtoa.c'] : [];
    const sources = ['quickjs.c', 'libregexp.c', 'libunicode.c', 'cutils.c', ...later]
      .map((file) => join(this.quickJs, file))
      .filter(existsSync);
    return Promise.all(sources.map((source) => this.object(source, ['-w', `-DCONFIG_VERSION="${version}"`])));
  }

  private hostObject(file: string): Promise<string> {
    const includes = [this.quickJs, join(this.libraries, 'usr/include/bearssl')];
    const flags = ['-Wall', '-Werror', ...includes.flatMap((folder) => ['-isystem', folder])];
    return this.object(join(C_HOST, file), flags, readFileSync(join(C_HOST, 'host.h')));
  }

  private async object(source: string, more: string[], ...headers: Uint8Array[]): Promise<string> {
    const flags = [
      ...[...FLAGS, ...SMALL, ...more, `-ffile-prefix-map=${this.quickJs}=quickjs`, '-nostdinc'],
      ...['-isystem', join(this.libraries, 'usr/include', this.target.musl)],
      ...['-isystem', join(this.zig, 'lib/include')],
    ];
    const quickJsHeaders = readdirSync(this.quickJs)
      .filter((file) => file.endsWith('.h'))
      .map((file) => readFileSync(join(this.quickJs, file)));
    const inputs = [readFileSync(source), ...headers, ...quickJsHeaders, ...flags, ...this.target.flags];
    const folder = await cached(`objects/${this.name}-${basename(source, '.c')}`, inputs, (into) => {
      if (basename(source) === 'quickjs.c') console.error(`Compiling QuickJS for ${this.name}`);
      return this.clang([...flags, '-c', source, '-o', join(into, 'object.o')]);
    });
    return join(folder, 'object.o');
  }

  private clang(args: string[]): Promise<string> {
    const { musl, flags } = this.target;
    return run(join(this.zig, 'zig'), ['clang', `--target=${musl}`, ...flags, ...args]);
  }
}
