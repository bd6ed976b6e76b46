import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { TASK_DIR, type CameraFiles } from '#camera-client';

/** Takes a file server through every call, and returns which of the optional ones it has. */
export async function exerciseFiles(files: CameraFiles) {
  const dir = '/mnt/flash/camfleet/a folder';
  const [staged, final] = [`${dir}/dør 1.new`, `${TASK_DIR}/dør 1.xml`];
  const bytes = Buffer.concat([Buffer.from('\r\n\n\0\xff', 'latin1'), randomBytes(150_000)]);

  expect(await files.list(dir)).toBeNull();
  expect(await files.read(staged)).toBeNull();
  await files.ensureDir(dir);
  await files.ensureDir(dir);
  expect(await files.list(dir)).toEqual([]);
  expect(await files.list('/mnt/flash/camfleet')).toMatchObject([{ name: 'a folder', isFile: false }]);
  expect(await files.read(staged)).toBeNull();

  await files.write(staged, bytes);
  expect(await files.list(dir)).toEqual([{ name: 'dør 1.new', size: bytes.length, isFile: true }]);
  expect((await files.read(staged, bytes.length))?.equals(bytes)).toBe(true);
  await expect(files.read(staged, 1000)).rejects.toMatchObject({ code: 'too-large' });
  await expect(files.read(dir)).rejects.toMatchObject({ transient: false });
  await expect(files.write('/mnt/flash/no/file', bytes)).rejects.toMatchObject({ code: 'refused' });
  const chmod = await files.makeExecutable(staged);
  await files.removeDir(dir);

  await files.write(final, Buffer.from('old'));
  const rename = await files.rename(staged, final);
  const [left, placed] = await Promise.all([files.read(staged), files.read(final)]);
  expect((rename ? placed : left)?.equals(bytes)).toBe(true);
  expect(rename ? left : placed).toEqual(rename ? null : Buffer.from('old'));

  await files.write(final, new Uint8Array());
  expect(await files.read(final)).toEqual(Buffer.alloc(0));
  for (const path of [staged, final, final]) await files.remove(path);
  await files.removeDir(dir);
  await files.removeDir(dir);
  expect(await files.list(dir)).toBeNull();
  expect(await files.read(final)).toBeNull();
  return { rename, chmod };
}
