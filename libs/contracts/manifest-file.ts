/** In a file of its own, so that `camfleet check` can know it without loading every schema. */
export const MANIFEST_FILE = 'camfleet.json';
