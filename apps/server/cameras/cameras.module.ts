import { Module } from '@nestjs/common';
import { CameraLinks } from './camera-links.ts';
import { CameraLookup } from './camera-lookup.ts';

@Module({ providers: [CameraLinks, CameraLookup], exports: [CameraLinks, CameraLookup] })
export class CamerasModule {}
