import * as procfs from '../core/device/procfs.ts';
import { nodeFiles } from '../node/files.ts';

export const groupMembers = (group: number) => procfs.groupMembers(nodeFiles, group);
export const processStat = (pid: number) => procfs.processStat(nodeFiles, pid);
