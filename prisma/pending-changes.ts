import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum } from '@prisma/driver-adapter-utils';
import * as bindings from '@prisma/schema-engine-wasm/schema_engine_bg';
import type pg from 'pg';
import { DataFolder } from '../apps/server/platform/data-folder.ts';
import { createPool } from '../apps/server/platform/database/database.ts';
import { EmbeddedPostgres } from '../apps/server/platform/database/embedded-postgres.ts';
import { migrate } from '../apps/server/platform/database/migrate.ts';
import { Log } from '../apps/server/platform/log.ts';

/** Node's typings leave WebAssembly out. */
declare const WebAssembly: {
  instantiate(
    bytes: Buffer,
    imports: object,
  ): Promise<{ instance: { exports: { __wbindgen_start(): void } } }>;
};

/** The native schema engine is a download from outside the registry; this build of it is an npm package. */
async function loadSchemaEngine(): Promise<void> {
  const folder = dirname(createRequire(import.meta.url).resolve('@prisma/schema-engine-wasm'));
  const wasm = readFileSync(join(folder, 'schema_engine_bg.wasm'));
  const { instance } = await WebAssembly.instantiate(wasm, { './schema_engine_bg.js': bindings });
  (bindings as unknown as { __wbg_set_wasm(exports: object): void }).__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();
}

const OID = { char: 18, text: 25, nameArray: 1003, textArray: 1009 };

/** The engine reads catalog columns of the types "char" and name[], which the adapter does not know. */
function catalogAdapter(pool: pg.Pool): PrismaPg {
  const charColumns = new WeakMap<object, boolean[]>();
  const query = pool.query.bind(pool);
  Object.assign(pool, {
    async query(config: pg.QueryConfig, values?: unknown[]): Promise<pg.QueryResult> {
      const result = await query(config, values);
      charColumns.set(
        result.rows,
        result.fields.map((field) => field.dataTypeID === OID.char),
      );
      for (const field of result.fields) {
        if (field.dataTypeID === OID.char) field.dataTypeID = OID.text;
        if (field.dataTypeID === OID.nameArray) field.dataTypeID = OID.textArray;
      }
      return result;
    },
  });
  return new (class extends PrismaPg {
    override async connect(): ReturnType<PrismaPg['connect']> {
      const adapter = await super.connect();
      const queryRaw = adapter.queryRaw.bind(adapter);
      adapter.queryRaw = async (sql) => {
        const result = await queryRaw(sql);
        const isChar = charColumns.get(result.rows) ?? [];
        const columnTypes = result.columnTypes.map((type, at) =>
          isChar[at] ? ColumnTypeEnum.Character : type,
        );
        return { ...result, columnTypes };
      };
      return adapter;
    }
  })(pool);
}

/** The SQL that takes a database with every migration applied to `schema.prisma`. Empty if they agree. */
export async function pendingChanges(): Promise<string> {
  const log = new Log('error');
  const folder = DataFolder.open(mkdtempSync(join(tmpdir(), 'camfleet-schema-')));
  const postgres = new EmbeddedPostgres(folder, log);
  const pool = createPool(await postgres.start(), log);
  try {
    await migrate(pool);
    await loadSchemaEngine();
    const content = readFileSync(join(import.meta.dirname, 'schema.prisma'), 'utf8');
    const files = [{ path: 'schema.prisma', content }];
    const adapter = bindMigrationAwareSqlAdapterFactory(catalogAdapter(pool));
    const engine = await bindings.SchemaEngine.new(
      { datamodels: [['schema.prisma', content]] },
      () => 0,
      adapter,
    );
    const { stdout } = await engine.diff({
      from: { tag: 'schemaDatasource', files, configDir: import.meta.dirname },
      to: { tag: 'schemaDatamodel', files },
      script: true,
      exitCode: null,
      filters: { externalTables: [], externalEnums: [] },
    });
    return /^[^-\s]/m.test(stdout ?? '') ? (stdout ?? '') : '';
  } finally {
    await pool.end();
    await postgres.stop();
    rmSync(folder.path, { recursive: true });
  }
}
