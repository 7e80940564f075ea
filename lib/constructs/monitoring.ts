import { Duration } from "aws-cdk-lib";
import type { IHttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import {
  Alarm,
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  type IMetric,
  type Metric,
  TreatMissingData,
} from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { Construct } from "constructs";
import type { MetricName } from "../contract/events";
import type { MailPipeline } from "./mail-pipeline";
import { flag, knownKeys, wholeNumber } from "./settings/checks";
import type { MonitoringProps } from "./settings/monitoring";

export interface Watched {
  metric(name: MetricName): Metric;
  readonly mail: MailPipeline;
  readonly sendsSms: boolean;
  /** Absent on someone else's API, whose errors are not all ours. */
  readonly ownApi?: IHttpApi;
}

export class Monitoring extends Construct {
  readonly alarms: readonly Alarm[];

  constructor(scope: Construct, given: MonitoringProps | undefined, watched: Watched) {
    super(scope, "Monitoring");
    const props = knownKeys("monitoring", given, {
      dashboard: 0,
      alarms: 0,
      alarmTopic: 0,
      failedLogins: 0,
      bounces: 0,
    });
    const { metric, mail, ownApi } = watched;
    const deadLetters = mail.deadLetters.metricApproximateNumberOfMessagesVisible();
    const queueAge = mail.queue.metricApproximateAgeOfOldestMessage();
    const errors = ownApi?.metricServerError() ?? metric("ServerErrors");
    const rules: Record<string, [IMetric, threshold: number, description: string]> = {
      DeadLetters: [deadLetters, 1, 'Login mail could not be sent. Run "sesame doctor".'],
      QueueAge: [queueAge, 120, 'Login mail has waited for two minutes. Run "sesame doctor".'],
      ServerErrors: [errors, 5, "Requests are failing with 5xx. Read the functions' logs."],
      Bounces: [
        metric("Bounces").with({ period: Duration.hours(1) }),
        wholeNumber("monitoring.bounces", props.bounces ?? 10, 1),
        "Login mail is bouncing. SES reviews an account at 5%.",
      ],
      FailedLogins: [
        metric("LoginsFailed"),
        wholeNumber("monitoring.failedLogins", props.failedLogins ?? 100, 1),
        "Many logins are failing. The login.failed events have the reasons and IP addresses.",
      ],
      MailsRejected: [
        metric("MailsRejected"),
        1,
        'Login mail was rejected, probably for an unverified sender or the SES sandbox. Run "sesame doctor".',
      ],
    };
    if (watched.sendsSms)
      rules.TextsBlocked = [
        metric("TextsBlocked"),
        1,
        'Texts are not being sent: the daily cap, the spend limit, the sandbox or a refusal. Run "sesame doctor".',
      ];
    this.alarms = Object.entries(flag("monitoring.alarms", props.alarms, true) ? rules : {}).map(
      ([id, [source, threshold, alarmDescription]]) => {
        const alarm = new Alarm(this, id, {
          metric: source,
          threshold,
          alarmDescription,
          evaluationPeriods: 1,
          treatMissingData: TreatMissingData.NOT_BREACHING,
        });
        if (props.alarmTopic) {
          alarm.addAlarmAction(new SnsAction(props.alarmTopic));
          alarm.addOkAction(new SnsAction(props.alarmTopic));
        }
        return alarm;
      },
    );

    if (!flag("monitoring.dashboard", props.dashboard, true)) return;
    const graph = (title: string, left: (IMetric | MetricName)[], right?: IMetric[]): GraphWidget =>
      new GraphWidget({
        title,
        width: 12,
        right,
        left: left.map((entry) => (typeof entry === "string" ? metric(entry) : entry)),
      });
    new Dashboard(this, "Dashboard", {
      widgets: [
        ...(this.alarms.length > 0 ? [[new AlarmStatusWidget({ alarms: [...this.alarms], width: 24 })]] : []),
        [
          graph("Logins", ["LinksRequested", "LoginsSucceeded", "LoginsFailed", "UsersCreated"]),
          graph("Mail", [
            "MailsSent",
            "MailsFailed",
            "MailsRejected",
            "Bounces",
            "Complaints",
            "RequestsDropped",
          ]),
        ],
        [
          graph("Queue", [deadLetters], [queueAge]),
          graph("Errors", [errors, "EventsLost"], ownApi && [ownApi.metricLatency({ statistic: "p99" })]),
        ],
      ],
    });
  }
}
