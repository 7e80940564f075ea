import type { ITopic } from "aws-cdk-lib/aws-sns";

export interface MonitoringProps {
  /** @default true */
  readonly dashboard?: boolean;
  /** @default true */
  readonly alarms?: boolean;
  /**
   * Gets a message when an alarm starts or ends.
   * @default none
   */
  readonly alarmTopic?: ITopic;
  /**
   * The failed logins in five minutes that count as a surge.
   * @default 100
   */
  readonly failedLogins?: number;
  /**
   * The permanent bounces in an hour that raise an alarm.
   * @default 10
   */
  readonly bounces?: number;
}
