import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import manifest from '../../../../package.json' with { type: 'json' };

export function prefixRoutes(app: INestApplication): void {
  app.setGlobalPrefix('api/v1', { exclude: ['healthz', 'readyz', 'metrics'] });
}

export function describeApi(app: INestApplication): OpenAPIObject {
  const about = new DocumentBuilder().setTitle('camfleet').setVersion(manifest.version).addBearerAuth();
  return SwaggerModule.createDocument(app, about.build());
}
