import { CfnOutput, type IResolvable, Lazy, Stack } from "aws-cdk-lib";
import type { HttpApi, IHttpApi, IHttpRouteAuthorizer } from "aws-cdk-lib/aws-apigatewayv2";
import { type Alarm, Metric, type MetricOptions } from "aws-cdk-lib/aws-cloudwatch";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import {
  CLOUDFRONT_SECRET_HEADER,
  type CoreConfig,
  type LoginConfig,
  OPERATOR_OUTPUT,
  type OperatorConfig,
  type SendMailConfig,
} from "../contract/config";
import { METRIC_DIMENSION, METRIC_NAMESPACE, type MetricName } from "../contract/events";
import { shortenedToFit } from "./environment";
import { Hosting } from "./hosting";
import { ImportedSesame } from "./imported-sesame";
import type { JwtIssuer } from "./jwt-issuer";
import { LoginFunctions } from "./login-functions";
import { MailPipeline } from "./mail-pipeline";
import { Monitoring } from "./monitoring";
import { publishAccessRules } from "./published-rules";
import { type ISesame, SesameBase } from "./sesame-base";
import { adminSettingsOf } from "./settings/admin";
import { flag, settingError } from "./settings/checks";
import {
  coreConfig,
  loginConfig,
  mailConfig,
  productNameOf,
  senderOf,
  warnIfAnyPageGetsTokens,
} from "./settings/config";
import { checkEncryptionKey } from "./settings/encryption-key";
import type { SesameAttributes, SesameProps, SharedProps } from "./settings/props";
import { byId, checkProviders, freshProvidersOf, waysInOf } from "./settings/providers";
import { SESAME_PROPS, warnOfUnknownProps } from "./settings/unknown-props";
import { createCloudFrontSecret, createKeys, createTable } from "./storage";

/**
 * Login by emailed link: the routes and pages, the users' table, the signing keys and the mail.
 *
 * @example
 * const auth = new Sesame(this, "Auth", { from: "login@example.com" });
 */
export class Sesame extends SesameBase {
  /** Refers to a `Sesame` that another CDK app deploys, so that this app can guard routes and grant rights. */
  static fromAttributes(scope: Construct, id: string, attributes: SesameAttributes): ISesame {
    return new ImportedSesame(scope, id, attributes);
  }

  readonly table: ITable;
  readonly keys: ISecret;
  /** @internal */
  readonly config: CoreConfig;
  /** @internal */
  readonly shared: SharedProps;
  /** The alarms on dead letters, queue age, server errors, bounces, failed logins, rejected mail and blocked texts. Empty with `monitoring.alarms: false`. */
  readonly alarms: readonly Alarm[];
  /** @internal */
  protected readonly mailQueue: IQueue;
  /** @internal */
  readonly loginFunctions: LoginFunctions;
  /** @internal */
  protected readonly unclearSiteScopes: IResolvable;
  private readonly hosting: Hosting;
  private readonly cloudFrontSecret?: ISecret;
  private readonly issuer?: JwtIssuer;

  constructor(scope: Construct, id: string, props: SesameProps) {
    super(scope, id);
    const sender = senderOf(props?.from);
    warnOfUnknownProps(this, props, SESAME_PROPS);
    checkEncryptionKey(props.encryptionKey);
    this.shared = props;
    this.table = createTable(this, props);
    this.keys = createKeys(this, props);
    this.hosting = new Hosting(this, props);
    const providers = checkProviders(props.providers);
    const admin = props.admin === undefined ? undefined : adminSettingsOf(props.admin);
    this.config = {
      ...coreConfig(props, this.table, this.keys, this.hosting.publicUrl),
      productName: productNameOf(props, sender),
      waysIn: { ...waysInOf(providers), adminGroup: admin?.group },
    };
    if (flag("behindCloudFront", props.behindCloudFront, false)) {
      if (!props.publicUrl)
        throw settingError("behindCloudFront", 'needs "publicUrl", the address of the distribution.');
      this.cloudFrontSecret = createCloudFrontSecret(this);
    }
    const mail = new MailPipeline(this, "Mail", sender, props);
    this.mailQueue = mail.queue;
    const config: LoginConfig = {
      ...loginConfig(props, this.config, sender),
      cloudFrontSecretArn: this.cloudFrontSecret?.secretArn,
      urlSuffix: Stack.of(this.hosting.scope).urlSuffix,
      queueUrl: mail.queue.queueUrl,
      providers: byId(providers, ({ label }) => label),
      freshProviders: freshProvidersOf(providers),
    };
    const sendConfig: SendMailConfig = {
      ...config,
      ...mailConfig(props, sender),
      configurationSet: mail.configurationSet?.configurationSetName,
    };
    warnIfAnyPageGetsTokens(this, config);
    const { hosting, cloudFrontSecret } = this;
    const functions = new LoginFunctions({
      sesame: this,
      props,
      config,
      hosting,
      mail,
      providers,
      cloudFrontSecret,
    });
    this.loginFunctions = functions;
    publishAccessRules(this, () => ({ ...this.config, unclearSiteScopes: functions.unclearSiteScopes() }));
    this.unclearSiteScopes = Lazy.any({ produce: () => functions.unclearSiteScopes() });
    functions.addLogin();
    functions.addMail(sendConfig);
    if (providers.length > 0) functions.addProviders();
    if (config.passkeys) functions.addPasskeys();
    if (admin) functions.addAdmin(admin);
    this.issuer = props.jwt && functions.addIssuer(props.jwt);

    const watched = {
      metric: (name: MetricName) => this.metric(name),
      mail,
      ownApi: this.hosting.ownApi,
      sendsSms: config.sms !== undefined,
    };
    this.alarms = new Monitoring(this.hosting.scope, props.monitoring, watched).alarms;

    const operatorConfig: OperatorConfig = {
      ...sendConfig,
      issuesJwts: this.issuer !== undefined,
      deadLettersUrl: mail.deadLetters.queueUrl,
    };
    const outputs = {
      LoginUrl: this.loginUrl,
      PublicUrl: this.hosting.publicUrl,
      TableArn: this.table.tableArn,
      KeysArn: this.keys.secretArn,
      QueueArn: mail.queue.queueArn,
      [OPERATOR_OUTPUT]: Stack.of(this.hosting.scope).toJsonString({
        ...shortenedToFit(operatorConfig),
        sites: Lazy.any({ produce: () => functions.sharingSites }),
        unclearSiteScopes: this.unclearSiteScopes,
      }),
    };
    for (const [name, value] of Object.entries(outputs)) new CfnOutput(this.hosting.scope, name, { value });
  }

  /** @internal */
  get loginApi(): IHttpApi {
    return this.hosting.api;
  }

  /** The API that was made for the routes. Add your own to it, and they get the session cookie. */
  get api(): HttpApi {
    const { ownApi } = this.hosting;
    if (!ownApi)
      throw new Error('cdk-sesame: this Sesame is mounted on the API given as "api". Use that one.');
    return ownApi;
  }

  /** The `customHeaders` for the CloudFront origin. The template holds a reference to the secret, not its value. */
  get cloudFrontHeaders(): Record<string, string> {
    if (!this.cloudFrontSecret) throw settingError("behindCloudFront", "must be true for cloudFrontHeaders.");
    return { [CLOUDFRONT_SECRET_HEADER]: this.cloudFrontSecret.secretValue.unsafeUnwrap() };
  }

  /** API Gateway's own authorizer for the JWTs of `POST /token`, created only once the issuer answers. */
  jwtAuthorizer(): IHttpRouteAuthorizer {
    if (!this.issuer) throw settingError("jwt", "must be set for jwtAuthorizer(). Give jwt: {}.");
    return this.issuer.authorizer();
  }

  /** One of the stack's counts, summed over five minutes unless `options` say otherwise. */
  metric(metricName: MetricName, options?: MetricOptions): Metric {
    const dimensionsMap = { [METRIC_DIMENSION]: this.table.tableName };
    return new Metric({
      namespace: METRIC_NAMESPACE,
      metricName,
      dimensionsMap,
      statistic: "Sum",
      ...options,
    }).attachTo(this);
  }

  metricLoginsSucceeded(options?: MetricOptions): Metric {
    return this.metric("LoginsSucceeded", options);
  }

  metricLoginsFailed(options?: MetricOptions): Metric {
    return this.metric("LoginsFailed", options);
  }

  metricMailsSent(options?: MetricOptions): Metric {
    return this.metric("MailsSent", options);
  }

  metricBounces(options?: MetricOptions): Metric {
    return this.metric("Bounces", options);
  }
}
