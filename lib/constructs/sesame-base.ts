import type { IResolvable } from "aws-cdk-lib";
import type { IHttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { IGrantable } from "aws-cdk-lib/aws-iam";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import { Construct, type IConstruct } from "constructs";
import { CONFIG_VARIABLE, type CoreConfig } from "../contract/config";
import { PATHS } from "../contract/routes";
import type { TableAccess } from "../contract/table-access";
import { ACCESS } from "../contract/table-access";
import {
  grantEnqueue,
  grantEvents,
  grantLinksIndex,
  grantPasskeyCheck,
  grantPublishedRules,
  grantScan,
  grantSecret,
  grantSessionCheck,
  grantTable,
} from "./access";
import { configVariable } from "./environment";
import type { SharedProps } from "./settings/props";
import { redirectTrailingSlashes } from "./trailing-slashes";

/** A function whose role and environment can still be changed, such as a `NodejsFunction`. */
export interface ConfigurableFunction extends IGrantable, IConstruct {
  addEnvironment(key: string, value: string): unknown;
}

/** A `Sesame` construct, defined in this app or in another. */
export interface ISesame extends IConstruct {
  /** The public URL of the routes, with no final slash. The login page is at this URL and `/login`. */
  readonly url: string;
  readonly loginUrl: string;
  readonly table: ITable;
  readonly keys: ISecret;

  /** Lets the function make, mail, list and revoke share links, and make tokens. */
  grantShareLinks(fn: ConfigurableFunction): void;
  /** Lets the function make login links and tokens. With `createUsers`, it may create the user too. */
  grantLoginLinks(fn: ConfigurableFunction, options?: { readonly createUsers?: boolean }): void;
  /** Lets the function check credentials with `getUser` and `authenticate`. */
  grantAuthenticate(fn: ConfigurableFunction): void;
  /** Lets the function list, create, invite, change and delete users. */
  grantManageUsers(fn: ConfigurableFunction): void;

  /**
   * Sends a path that ends in a slash, as Django's do, on to the same path without one, where its guard applies.
   * It adds a `$default` route unless the API has one. With `django`, the construct's own API has this already.
   */
  redirectTrailingSlashes(api: IHttpApi): void;

  /** @internal */
  readonly config: CoreConfig;
  /** @internal */
  readonly shared: SharedProps;
  /** @internal */
  readonly loginApi?: IHttpApi;
  /** @internal */
  grantAccess(grantee: IGrantable, access: TableAccess): void;
}

export abstract class SesameBase extends Construct implements ISesame {
  abstract readonly table: ITable;
  abstract readonly keys: ISecret;
  /** @internal */
  abstract readonly config: CoreConfig;
  /** @internal */
  abstract readonly shared: SharedProps;
  /** @internal */
  protected abstract readonly mailQueue?: IQueue;
  /** @internal */
  protected abstract readonly unclearSiteScopes?: IResolvable;

  get url(): string {
    return this.config.url;
  }

  get loginUrl(): string {
    return this.url + PATHS.login;
  }

  grantShareLinks(fn: ConfigurableFunction): void {
    this.grantAccess(this.configured(fn), ACCESS.shareLinks);
    grantLinksIndex(fn, this.table);
    grantPublishedRules(fn, this);
    if (this.mailQueue) grantEnqueue(fn, this.mailQueue);
    grantEvents(fn, this.config.eventBusArn);
  }

  grantLoginLinks(fn: ConfigurableFunction, options?: { readonly createUsers?: boolean }): void {
    this.grantAccess(this.configured(fn), ACCESS.loginLinks);
    if (!options?.createUsers) return;
    grantTable(fn, this.table, ACCESS.createUsers);
    grantEvents(fn, this.config.eventBusArn);
  }

  grantAuthenticate(fn: ConfigurableFunction): void {
    this.grantAccess(this.configured(fn), ACCESS.authenticate);
    grantSessionCheck(fn, this);
  }

  grantManageUsers(fn: ConfigurableFunction): void {
    grantTable(this.configured(fn), this.table, ACCESS.manageUsers);
    if (this.config.passkeys) grantTable(fn, this.table, ACCESS.deletePasskeys);
    grantPasskeyCheck(fn, this);
    grantScan(fn, this.table);
    if (this.mailQueue) grantEnqueue(fn, this.mailQueue);
    grantEvents(fn, this.config.eventBusArn);
  }

  redirectTrailingSlashes(api: IHttpApi): void {
    redirectTrailingSlashes(this, api, this.shared);
  }

  /**
   * Part of the table, and every key that a token may be signed with.
   * @internal
   */
  grantAccess(grantee: IGrantable, access: TableAccess): void {
    grantTable(grantee, this.table, access);
    // Whatever can read a scope's epoch handles tokens that are not stored, which may be Django's.
    if (this.shared.django && Object.values(access).flat().includes("scope"))
      grantSecret(grantee, this.shared.django.secret);
    for (const secret of [this.keys, ...(this.shared.tokens?.fallbackKeys ?? [])])
      grantSecret(grantee, secret);
  }

  private configured(fn: ConfigurableFunction): IGrantable {
    if (typeof fn?.addEnvironment !== "function" || !fn.grantPrincipal) {
      throw new Error(
        "cdk-sesame: a grant takes a Lambda function that this app defines, since it also sets an environment variable. " +
          "Pass the function itself, not its role, an alias or an imported one. Outside Lambda, use cdk-sesame/server.",
      );
    }
    fn.addEnvironment(
      CONFIG_VARIABLE,
      configVariable(fn, {
        ...this.config,
        queueUrl: this.mailQueue?.queueUrl,
        unclearSiteScopes: this.unclearSiteScopes,
      }),
    );
    return fn;
  }
}
