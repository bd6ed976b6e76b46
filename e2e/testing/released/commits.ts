/** Every released commit of main, by its full hash, oldest first. An entry is never removed. */
export const RELEASED_COMMITS = ['fbd5f27cf68be0894d9330b3ab2b3d6b06bbceae'];
