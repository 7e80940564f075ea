/** What a user has written is quoted, so that it cannot pass for our own words. */
export const MAIL_TEXT = `{{title}}

{{intro}}

{{#label}}
> {{label}}

{{/label}}
{{#message}}
{{#messageLines}}
> {{.}}
{{/messageLines}}

{{/message}}
{{#link}}
{{#linkIntro}}
{{linkIntro}}

{{/linkIntro}}
{{link}}

{{/link}}
{{#code}}
{{#link}}{{t.mailCodeIntro}} {{/link}}{{code}}

{{/code}}
{{footer}}
`;

const FONT = "font-family:system-ui,-apple-system,'Segoe UI',Roboto,Helvetica,Arial,sans-serif";

/**
 * Tables and inline styles, which are all that some mail programs understand. The button gets its size from its cell
 * and its line height, since desktop Outlook ignores padding on a link.
 */
export const MAIL_HTML = `<!doctype html>
<html lang="{{language}}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="format-detection" content="telephone=no">
<title>{{title}}</title>
<style>
@media (prefers-color-scheme:dark){
.page{background:#0f1115!important}.card{background:#1a1d24!important;border-color:#2c313c!important}
.text{color:#eef0f4!important}.soft{color:#a9b0bd!important}
}
</style>
</head>
<body class="page" style="margin:0;background:#f4f5f7">
<div role="main">
<table role="presentation" width="100%" cellpadding="0" cellspacing="0"><tr><td align="center" style="padding:32px 16px">
<table role="presentation" width="100%" cellpadding="0" cellspacing="0" style="max-width:480px;table-layout:fixed">
<tr><td class="text" align="center" style="padding-bottom:20px;${FONT};font-size:18px;font-weight:bold;color:#16181d">{{#logoUrl}}<img src="{{logoUrl}}" alt="" height="40" style="display:block;margin:0 auto 8px">{{/logoUrl}}{{product}}</td></tr>
<tr><td class="card" align="left" style="padding:32px;background:#ffffff;border:1px solid #dfe2e8;border-radius:14px;${FONT};font-size:16px;line-height:24px;overflow-wrap:anywhere;word-break:break-word">
<h1 class="text" style="margin:0 0 8px;font-size:24px;line-height:30px;color:#16181d">{{title}}</h1>
<p class="soft" style="margin:0 0 24px;color:#515866">{{intro}}</p>
{{#label}}<p class="text" style="margin:0 0 24px;font-weight:bold;color:#16181d">{{label}}</p>{{/label}}
{{#message}}<p class="text" style="margin:0 0 24px;padding-left:16px;border-left:3px solid #7c8494;color:#16181d">{{#messageLines}}{{.}}<br>{{/messageLines}}</p>{{/message}}
{{#link}}
{{#linkIntro}}<p class="soft" style="margin:0 0 24px;color:#515866">{{linkIntro}}</p>{{/linkIntro}}
<table role="presentation" width="100%" cellpadding="0" cellspacing="0"><tr><td align="center" bgcolor="{{accent}}" style="padding:2px 16px;border-radius:8px">
<a href="{{link}}" ses:no-track style="display:block;line-height:44px;color:{{onAccent}};font-weight:bold;text-decoration:none">{{button}}</a>
</td></tr></table>
{{#code}}<p class="soft" style="margin:24px 0 4px;color:#515866">{{t.mailCodeIntro}}</p>{{/code}}
{{/link}}
{{#code}}<p class="text" style="margin:0;font-family:ui-monospace,Menlo,Consolas,monospace;font-size:28px;line-height:36px;letter-spacing:4px;color:#16181d">{{code}}</p>{{/code}}
{{#link}}
<p class="soft" style="margin:24px 0 0;font-size:13px;line-height:20px;color:#515866">{{t.mailCopyLink}}<br><span style="word-break:break-all">{{link}}</span></p>
{{/link}}
</td></tr>
<tr><td class="soft" align="center" style="padding:20px 16px 0;${FONT};font-size:13px;line-height:20px;color:#515866">{{footer}}</td></tr>
</table>
</td></tr></table>
</div>
</body>
</html>
`;
