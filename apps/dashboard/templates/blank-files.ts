import { BLANK_TASK } from './form/model/task-form.ts';

function conf(settings: Record<string, string | number>): string {
  return Object.entries(settings)
    .map(([key, value]) => `${key}="${value}"\n`)
    .join('');
}

/** What a new file can start as. */
export const NEW_FILE_TYPES = [
  { label: 'Task file', path: 'more-rules.xml', text: BLANK_TASK },
  { label: 'Script', path: 'script.sh', text: '#!/bin/sh\n' },
  {
    label: 'Media config for snapshots',
    path: 'snapshot.conf',
    text: conf({
      INSTANCE_NAME: 'PICTURES',
      STREAM_SOURCE: 1,
      FILE_NAME: '%Y%M%D_%h%m%s_%2S',
      PRE_TRIG_NUM: 1,
      POS_TRIG_NUM: 1,
      LOCATION: '/mnt/ramdisk/pictures',
      TIME_OUT: 8,
    }),
  },
  {
    label: 'Media config for clips',
    path: 'clip.conf',
    text: conf({
      INSTANCE_NAME: 'CLIP',
      APP_NAME: 'CLIP',
      STREAM_SOURCE: 1,
      VIDEO_ENABLE: 1,
      AUDIO_ENABLE: 0,
      FILE_NAME: '%Y%M%D_%h%m%s',
      PRE_EVENT_TIME: 2,
      CLIP_LENGTH: 5,
      MAX_FILE_SIZE: 3072,
      LOCATION: '/mnt/ramdisk/clip',
      TIME_OUT: 10,
    }),
  },
  { label: 'Empty file', path: 'notes.txt', text: '' },
];
