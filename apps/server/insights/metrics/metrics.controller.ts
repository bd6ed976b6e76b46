import { Controller, Get, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint } from '../../platform/index.ts';
import { Metrics } from './metrics.ts';

@Controller()
export class MetricsController {
  constructor(private readonly metrics: Metrics) {}

  @Get('metrics')
  @Endpoint({ role: 'viewer', summary: "This process's metrics, in Prometheus's text format", status: 200 })
  async scrape(@Res({ passthrough: true }) reply: FastifyReply): Promise<string> {
    const { registry } = this.metrics;
    const text = await registry.metrics();
    reply.type(registry.contentType);
    return text;
  }
}
