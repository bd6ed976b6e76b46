import { Body, Controller, Delete, Get, Param, Patch, Post } from '@nestjs/common';
import { NewUser, User, UserChange, UserList, UserName } from '#contracts';
import { Endpoint } from '../platform/index.ts';
import { Caller, type Actor } from './actor.ts';
import { Users } from './users.ts';

@Controller('users')
export class UsersController {
  constructor(private readonly users: Users) {}

  @Get()
  @Endpoint({ role: 'admin', summary: 'List the users', returns: UserList })
  list(): Promise<UserList> {
    return this.users.list();
  }

  @Post()
  @Endpoint({ role: 'admin', summary: 'Add a user', returns: User, status: 201 })
  create(@Caller() actor: Actor, @Body({ schema: NewUser }) user: NewUser): Promise<User> {
    return this.users.create(actor, user);
  }

  @Patch(':name')
  @Endpoint({ role: 'admin', summary: "Change a user's role or password, or disable them", returns: User })
  change(
    @Caller() actor: Actor,
    @Param('name', { schema: UserName }) name: string,
    @Body({ schema: UserChange }) change: UserChange,
  ): Promise<User> {
    return this.users.change(actor, name, change);
  }

  @Delete(':name')
  @Endpoint({ role: 'admin', summary: 'Remove a user' })
  remove(@Caller() actor: Actor, @Param('name', { schema: UserName }) name: string): Promise<void> {
    return this.users.remove(actor, name);
  }
}
