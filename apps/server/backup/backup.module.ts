import { Module } from '@nestjs/common';
import { RestoredLogins } from './restored-logins.ts';

@Module({ providers: [RestoredLogins] })
export class BackupModule {}
