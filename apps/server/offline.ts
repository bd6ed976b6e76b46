// What the command line needs of the server without starting it.
export { packagePath, readCertificates } from './platform/index.ts';
export { checkTemplate } from './templates/index.ts';
