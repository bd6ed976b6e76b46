/** Stops waiting for work that cannot be cancelled. */
export async function within<T>(deadlineMs: number, work: Promise<T>, complaint: string): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(new Error(complaint)), deadlineMs);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}
