import type { Transaction } from './database/database.ts';

// Single values that all processes share, in the table `Setting`.

export async function readSetting(db: Transaction, key: string): Promise<string | undefined> {
  return (await db.setting.findUnique({ where: { key } }))?.value;
}

export async function writeSetting(db: Transaction, key: string, value: string): Promise<void> {
  await db.setting.upsert({ where: { key }, create: { key, value }, update: { value } });
}

export async function deleteSetting(db: Transaction, key: string): Promise<void> {
  await db.setting.deleteMany({ where: { key } });
}
