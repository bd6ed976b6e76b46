import { applyDecorators, HttpCode, SetMetadata } from '@nestjs/common';
import { ApiBearerAuth, ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { ZodType } from 'zod';
import { ProblemDocument, type Role } from '#contracts';

export const REQUIRED_ROLE = 'camfleet:role';

interface EndpointOptions {
  /** The least role that may call it. A route without one is closed to everybody. */
  role: Role | 'anyone';
  summary: string;
  /** Without it, the reply is 204. */
  returns?: ZodType;
  status?: number;
  /** For a route that has moved to another class: generated clients name their functions by this. */
  operationId?: string;
}

export function Endpoint({
  role,
  summary,
  returns,
  operationId,
  status = returns ? 200 : 204,
}: EndpointOptions): MethodDecorator {
  return applyDecorators(
    SetMetadata(REQUIRED_ROLE, role),
    HttpCode(status),
    ApiOperation({ summary, description: `Role: ${role}.`, ...(operationId && { operationId }) }),
    ApiResponse({ status, description: summary, ...(returns && { standardSchema: returns }) }),
    ApiResponse({ status: 'default', description: 'A problem document', standardSchema: ProblemDocument }),
    ...(role === 'anyone' ? [] : [ApiBearerAuth()]),
  );
}
