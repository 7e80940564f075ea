import type { Strings } from "./en";

/** Model-written. */
export const de: Strings = {
  loginTitle: "Anmelden",
  loginIntro:
    "Geben Sie Ihre E-Mail-Adresse ein, und wir senden Ihnen einen Link. Ein Passwort ist nicht nötig.",
  emailLabel: "E-Mail-Adresse",
  loginButton: "Link per E-Mail senden",
  honeypotLabel: "Bitte leer lassen",
  signUpTitle: "Konto erstellen",
  signUpIntro:
    "Wir senden Ihnen einen Link, mit dem Sie Ihre Adresse bestätigen. Ein Passwort ist nicht nötig.",
  nameLabel: "Name",
  usernameLabel: "Benutzername",
  optional: "(optional)",
  haveAccount: "Ich habe schon ein Konto",
  sentTitle: "Sehen Sie in Ihr Postfach",
  sentIntro: "Falls {email} hier verwendet werden kann, ist ein Link unterwegs. Er gilt {lifetime} lang.",
  sentIntroUnknown: "Öffnen Sie den Link in unserer E-Mail.",
  sentCodeIntro: "Sie lesen die E-Mail auf einem anderen Gerät? Geben Sie den Code daraus hier ein.",
  codeLabel: "8-stelliger Code",
  codeButton: "Anmelden",
  resendButton: "Erneut senden",
  otherAddress: "Falsche Adresse? Korrigieren",
  submitTitle: "Sie werden angemeldet",
  submitIntro: "Falls nichts geschieht, drücken Sie die Schaltfläche.",
  confirmTitle: "Anmeldung bestätigen",
  confirmIntro: "Sie melden sich als {email} an.",
  confirmIntroUnknown: "Drücken Sie die Schaltfläche, um sich anzumelden.",
  confirmSwitch: "Dieser Browser ist als {current} angemeldet. Wenn Sie fortfahren, endet diese Anmeldung.",
  confirmChange: "Ihre Adresse wird zu {email} geändert.",
  confirmButton: "Weiter",
  codeTitle: "Code eingeben",
  codeIntro:
    "Dieser Link wurde in einem anderen Browser angefordert. Geben Sie den Code aus derselben E-Mail ein, um sich hier anzumelden.",
  loggedInTitle: "Sie sind angemeldet",
  loggedInIntro: "Sie sind als {email} angemeldet.",
  sessionsTitle: "Ihre Geräte",
  sessionsIntro: "Diese Geräte sind als {email} angemeldet.",
  unknownDevice: "Unbekanntes Gerät",
  thisDevice: "Dieses Gerät",
  endAllButton: "Überall abmelden",
  changeEmailTitle: "Adresse ändern",
  changeEmailIntro:
    "Wir senden einen Link an die neue Adresse. Öffnen Sie ihn in diesem Browser. Bis dahin bleibt Ihre Adresse {current}.",
  newEmailLabel: "Neue E-Mail-Adresse",
  logoutTitle: "Abmelden",
  logoutIntro: "Möchten Sie sich in diesem Browser von {product} abmelden?",
  logoutButton: "Abmelden",
  loggedOutTitle: "Sie sind abgemeldet",
  loggedOutIntro: "Ihre Anmeldung in diesem Browser ist beendet.",
  loginAgain: "Erneut anmelden",
  newLink: "Neuen Link anfordern",
  backToLogin: "Zur Anmeldeseite",
  errorPrefix: "Fehler:",
  link_invalid_title: "Dieser Link ist ungültig",
  link_invalid: "Der Link ist ungültig. Er wurde vielleicht beim Kopieren abgeschnitten oder zurückgezogen.",
  link_expired_title: "Dieser Link ist abgelaufen",
  link_expired: "Der Link und sein Code sind abgelaufen. Fordern Sie einen neuen an.",
  link_used_title: "Dieser Link wurde bereits verwendet",
  link_used:
    "Der Link wurde schon verwendet, oder Sie haben sich seit dem Versand angemeldet. Fordern Sie einen neuen an.",
  link_replaced_title: "Es gibt einen neueren Link",
  link_replaced:
    "Nur der neueste Link gilt. Öffnen Sie den aus der letzten E-Mail, oder fordern Sie einen neuen an.",
  other_browser_title: "Öffnen Sie den Link dort, wo Sie ihn angefordert haben",
  other_browser:
    "Dieser Link funktioniert nur in dem Browser, der ihn angefordert hat, und ist weiter gültig. Öffnen Sie ihn dort, oder geben Sie dort den Code aus der E-Mail ein.",
  other_login_title: "Schließen Sie dies dort ab, wo Sie es begonnen haben",
  other_login:
    "Eine Adresse lässt sich nur in dem Browser ändern, der es angefordert hat, solange er angemeldet ist. Öffnen Sie den Link dort. Falls Sie nichts angefordert haben, tun Sie nichts.",
  other_ip_title: "Öffnen Sie den Link im selben Netzwerk",
  other_ip:
    "Der Link funktioniert nur in dem Netzwerk, aus dem er angefordert wurde. Wechseln Sie dorthin, oder fordern Sie hier einen neuen an.",
  ip_not_allowed_title: "Aus diesem Netzwerk ist keine Anmeldung möglich",
  ip_not_allowed:
    "Aus diesem Netzwerk ist die Anmeldung nicht erlaubt. Versuchen Sie ein anderes, etwa das VPN Ihrer Organisation, oder wenden Sie sich an {product}.",
  group_denied_title: "Dieses Konto meldet sich anders an",
  group_denied:
    "Dieses Konto darf sich nicht auf diesem Weg anmelden. Nutzen Sie die Anmeldung Ihrer Organisation, oder fragen Sie deren Administration.",
  username_taken_title: "Dieser Benutzername ist vergeben",
  username_taken:
    "Der Benutzername ist schon vergeben, daher wurde kein Konto erstellt. Registrieren Sie sich mit einem anderen.",
  email_taken_title: "Zu dieser Adresse gibt es ein Konto",
  email_taken:
    "Ein anderes Konto hat diese Adresse, daher wurde Ihre nicht geändert. Melden Sie sich dort an, oder wählen Sie eine andere Adresse.",
  too_many_guesses_title: "Zu viele falsche Codes",
  too_many_guesses:
    "Es wurden zu viele falsche Codes eingegeben. Der Link in der E-Mail funktioniert weiter in dem Browser, der ihn angefordert hat.",
  no_request_title: "Fordern Sie zuerst einen Link an",
  no_request: "Dieser Browser hat keinen Link angefordert oder speichert keine Cookies.",
  code_required: "Geben Sie den 8-stelligen Code aus der E-Mail ein.",
  invalid_code: "Der Code hat 8 Ziffern. Prüfen Sie ihn, und versuchen Sie es erneut.",
  wrong_code: "Dieser Code stimmt nicht. Prüfen Sie die E-Mail, und versuchen Sie es erneut.",
  rate_limited: "Es wurden zu viele Nachrichten angefordert. Wartezeit: {wait}.",
  too_fast: "Warten Sie einen Moment, und senden Sie das Formular erneut.",
  email_not_allowed:
    "Diese Adresse kann hier nicht verwendet werden. Geben Sie eine andere ein, etwa Ihre dienstliche.",
  email_unchanged: "Das ist bereits Ihre Adresse.",
  invalid_name: "Geben Sie einen einzeiligen Namen mit höchstens 300 Zeichen ein.",
  invalid_username: "Geben Sie einen Benutzernamen nur aus Buchstaben, Ziffern und . _ - + @ ein.",
  unauthorized_title: "Sie sind nicht angemeldet",
  unauthorized: "Sie sind nicht angemeldet.",
  origin_not_allowed_title: "Diese Anfrage wurde abgelehnt",
  origin_not_allowed: "Die Anfrage kam von einer anderen Website, daher wurde nichts geändert.",
  unavailable_title: "Bei uns ist etwas schiefgegangen",
  unavailable: "Der Dienst ist gerade nicht verfügbar. Versuchen Sie es gleich noch einmal.",
  badRequestTitle: "Diese Anfrage war nicht lesbar",
  address_empty: "Geben Sie Ihre E-Mail-Adresse ein.",
  address_several: "Geben Sie nur eine E-Mail-Adresse ein.",
  address_noAtSign: "Eine E-Mail-Adresse braucht ein @, wie in name@example.com.",
  address_controlCharacter: "Eine E-Mail-Adresse darf keinen Zeilenumbruch und kein Steuerzeichen enthalten.",
  address_tooLong: "Diese E-Mail-Adresse ist zu lang.",
  address_nonAsciiName:
    "An Adressen mit Umlauten, Akzenten oder nichtlateinischen Buchstaben vor dem @ können wir nicht senden.",
  address_badName: "Der Teil vor dem @ fehlt oder enthält ein Zeichen oder einen Punkt an falscher Stelle.",
  address_badDomain: "Der Teil nach dem @ ist keine Domain wie example.com.",
  mailSubject: "Bei {product} anmelden",
  mailIntro: "Melden Sie sich mit diesem Link an. Er gilt {lifetime} lang.",
  mailButton: "Anmelden",
  mailSignUpSubject: "Registrierung bei {product} abschließen",
  mailSignUpIntro: "Erstellen Sie mit diesem Link Ihr Konto. Er gilt {lifetime} lang.",
  mailSignUpButton: "Konto erstellen",
  mailChangeSubject: "Neue Adresse für {product} bestätigen",
  mailChangeIntro:
    "Öffnen Sie diesen Link in dem Browser, in dem Sie die Änderung angefordert haben. Er gilt {lifetime} lang.",
  mailChangedSubject: "Ihre Adresse bei {product} wurde geändert",
  mailChangedIntro: "Ihr Konto verwendet jetzt {newEmail}. Anmeldelinks gehen dorthin.",
  mailChangedWarning: "Falls Sie das nicht geändert haben, wenden Sie sich sofort an {product}.",
  mailCodeIntro: "Falls nach einem Code gefragt wird:",
  mailCopyLink: "Falls die Schaltfläche nicht funktioniert, kopieren Sie diese Adresse in Ihren Browser:",
  mailIgnore:
    "Falls Sie diese E-Mail nicht angefordert haben, ignorieren Sie sie. Geben Sie Link und Code niemals weiter.",
  continueWith: "Weiter mit {provider}",
  or: "oder",
  proveTitle: "Adresse bestätigen",
  proveIntro:
    "{provider} hat keine E-Mail-Adresse für Sie bestätigt. Wir senden Ihnen einmalig einen Link. Öffnen Sie ihn in diesem Browser.",
  provider_cancelled_title: "Die Anmeldung wurde abgebrochen",
  provider_cancelled:
    "Die Anmeldung wurde abgebrochen, und nichts wurde geändert. Versuchen Sie es erneut, oder nutzen Sie Ihre E-Mail-Adresse.",
  provider_state_title: "Diese Anmeldung lässt sich nicht abschließen",
  provider_state:
    "Die Anmeldung wurde in einem anderen Browser begonnen, ist schon abgeschlossen oder hat zu lange gedauert. Beginnen Sie erneut.",
  provider_failed_title: "Die Anmeldung ließ sich nicht prüfen",
  provider_failed:
    "Die Antwort des Anbieters ließ sich nicht prüfen. Versuchen Sie es erneut, oder nutzen Sie Ihre E-Mail-Adresse.",
  provider_unavailable_title: "Der Anbieter antwortet nicht",
  provider_unavailable:
    "Der Anbieter antwortet nicht. Versuchen Sie es gleich noch einmal, oder nutzen Sie Ihre E-Mail-Adresse.",
  login_refused_title: "Sie können sich hier nicht anmelden",
  login_refused:
    "Hier gibt es kein Konto, das Sie nutzen dürfen. Versuchen Sie eine andere Adresse, oder bitten Sie {product} um Zugang.",
  shared_account_title: "Dieses Konto wird gemeinsam genutzt",
  shared_account: "Die Adresse eines gemeinsamen Kontos kann nur die Administration ändern.",
  mailAttachSubject: "Adresse für {product} bestätigen",
  mailAttachIntro:
    "Öffnen Sie diesen Link in dem Browser, in dem Sie {provider} gewählt haben. Dieses {provider}-Konto kann sich danach als Sie anmelden. Der Link gilt {lifetime} lang.",
  method_link: "per Link",
  method_code: "per Code",
  method_provider: "über ein anderes Konto",
  mailWayInSubject: "Neue Anmeldemöglichkeit für Ihr Konto bei {product}",
  mailIdentityAdded: "Ein Konto bei {provider} kann sich jetzt als Sie anmelden.",
  mailIdentityReplaced:
    "Ein anderes Konto bei {provider} kann sich jetzt als Sie anmelden. Es ersetzt das bisherige.",
  mailUndoIntro:
    "Falls Sie das nicht waren, holen Sie sich das Konto mit diesem Link zurück. Er gilt {lifetime} lang.",
  mailUndoButton: "Das war ich nicht",
  undoTitle: "Konto zurückholen",
  undoIntro:
    "Damit wird Ihre Adresse wiederhergestellt, jedes Gerät abgemeldet und jeder geteilte Link des Kontos beendet. Geben Sie dazu den Code aus derselben E-Mail ein.",
  undoButton: "Meine Adresse wiederherstellen",
  undoTooManyGuesses:
    "Es wurden zu viele falsche Codes eingegeben. Versuchen Sie es morgen erneut, oder wenden Sie sich an {product}.",
  undoneTitle: "Das Konto gehört wieder Ihnen",
  undoneIntro:
    "Ihre Adresse ist wiederhergestellt, und alle Geräte sind abgemeldet. Melden Sie sich mit dieser Adresse an.",
  undo_ended_title: "Dieser Link gilt nicht mehr",
  undo_ended:
    "Der Link wurde verwendet oder ist abgelaufen, oder das Konto wurde anders zurückgeholt. Falls Sie sich nicht anmelden können, wenden Sie sich an {product}.",
  old_email_taken_title: "Ihr Konto ist gesperrt",
  old_email_taken:
    "Niemand kann sich mehr anmelden. Die Adresse ließ sich nicht wiederherstellen, weil ein neueres Konto sie verwendet. Wenden Sie sich an {product}, oder geben Sie dem neueren Konto eine andere Adresse und nutzen Sie diesen Link erneut.",
  staff_account_title: "Dies ist ein Mitarbeiterkonto",
  staff_account: "Die Adresse eines Mitarbeiterkontos kann nur die Administration ändern.",
  provider_not_fresh_title: "Eine neue Anmeldung ist nötig",
  provider_not_fresh:
    "Diese Seite verlangt eine frische Anmeldung, doch der Anbieter hat keine erneute verlangt. Nutzen Sie Ihre E-Mail-Adresse.",
  tryAgain: "Erneut versuchen",
  leavingTitle: "Einen Moment",
  cookies_needed_title: "Cookies werden benötigt",
  cookies_needed:
    "Die Anmeldung braucht Cookies, und dieser Browser hat unseres nicht behalten. Erlauben Sie Cookies für diese Website, und versuchen Sie es erneut. Es wurde nichts verbraucht.",
  loginAgainNotice:
    "Sie sind als {current} angemeldet, doch die Seite hat Sie nicht eingelassen. Melden Sie sich erneut an, oder nutzen Sie eine andere Adresse.",
  goToProduct: "Zu {product}",
  shareEndedTitle: "Dieser Link gilt nicht mehr",
  shareInvalid:
    "Der Link wurde zurückgezogen oder beim Kopieren abgeschnitten. Bitten Sie die Person, die ihn geschickt hat, um einen neuen.",
  shareExpired: "Der Link ist abgelaufen. Bitten Sie die Person, die ihn geschickt hat, um einen neuen.",
  shareUsed:
    "Der Link wurde so oft geöffnet, wie er es erlaubt. Bitten Sie die Person, die ihn geschickt hat, um einen neuen.",
  noAccessTitle: "Sie haben keinen Zugriff",
  noAccess:
    "Ihr Konto darf diese Seite nicht öffnen. Bitten Sie {product} um Zugang, oder melden Sie sich mit einem anderen Konto an.",
  useOtherAccount: "Anderes Konto verwenden",
  loginTooOld: "Diese Seite verlangt eine neuere Anmeldung.",
  cookiesHint:
    "Falls Sie ihn in diesem Browser angefordert haben, blockiert er Cookies. Erlauben Sie sie für diese Website.",
  sharePreviewTitle: "Ein privater Link",
  sharePreview:
    "Für diesen Link gibt es keine Vorschau. Öffnen Sie ihn aus der Nachricht, in der Sie ihn erhalten haben.",
  passEndedTitle: "Öffnen Sie den Link erneut",
  passEnded:
    "Diese Adresse allein öffnet die Seite nicht. Öffnen Sie den Link aus der Nachricht, die Sie erhalten haben.",
  outsideShareTitle: "Diese Seite wurde nicht mit Ihnen geteilt",
  outsideShare:
    "Ihr Link öffnet nur einen Teil dieser Website. Gehen Sie zurück, oder öffnen Sie Ihren Link erneut.",
  guestLogIn: "Sie haben ein Konto? Anmelden",
  linkCameFrom: "Der Link stammt von {sender}.",
  openOnlyHere:
    "Danach öffnet sich der Link nur noch in diesem Browser. Wenn Sie ein anderes Gerät nutzen möchten, öffnen Sie ihn stattdessen dort.",
  openInFewBrowsers:
    "Der Link lässt sich nur noch in {count} Browsern öffnen, und dieser Browser zählt dazu.",
  openTitle: "Mit Ihnen geteilt",
  openIntro:
    "Drücken Sie die Schaltfläche, um es zu öffnen. Danach können Sie es in diesem Browser wieder aufrufen.",
  openButton: "Öffnen",
  recipientIntro:
    "Dieser Link ist nur für {recipient}. Geben Sie zur Bestätigung einen Code ein, den wir dorthin senden. Sie brauchen kein Konto.",
  recipientButton: "Code per E-Mail senden",
  recipientCodeIntro: "Ein Code ist unterwegs an {recipient}. Geben Sie ihn hier ein.",
  recipientTooManyGuesses:
    "Es wurden zu viele falsche Codes eingegeben. Fordern Sie einen neuen Code an oder versuchen Sie es morgen wieder.",
  code_expired: "Der Code ist abgelaufen. Fordern Sie einen neuen an.",
  pageNeedsCookies:
    "Diese Seite braucht Cookies, und dieser Browser hat unsere nicht gespeichert. Erlauben Sie Cookies für diese Website und versuchen Sie es erneut. Es wurde nichts verbraucht.",
  mailRecipientSubject: "Ihr Code für einen Link bei {product}",
  mailRecipientIntro:
    "Geben Sie diesen Code ein, um den mit Ihnen geteilten Link zu öffnen. Gültigkeit: {lifetime}.",
  mailRecipientIgnore:
    "Wenn Sie diesen Code nicht angefordert haben, hat vielleicht jemand anderes Ihren Link. Ohne den Code öffnet er sich nicht. Geben Sie den Code also niemandem.",
  mailShareSubject: "{sender} hat bei {product} etwas mit Ihnen geteilt",
  mailShareIntro: "Der Link ist nur für {email} und gilt bis {expiresAt}.",
  mailShareFooter:
    "Wenn Sie den Absender nicht kennen, ignorieren Sie diese E-Mail. Zitierter Text stammt von ihm, nicht von {product}.",
  invitationTitle: "Sie sind zu {product} eingeladen",
  invitationIntro: "{sender} hat Sie eingeladen. Wenn Sie annehmen, werden Sie als {email} angemeldet.",
  invitationButton: "Einladung annehmen",
  mailInvitationIntro:
    "{sender} hat Sie eingeladen. Sie brauchen kein Passwort. Der Link funktioniert einmal. Gültigkeit: {lifetime}.",
  invitation_expired_title: "Diese Einladung ist abgelaufen",
  invitation_expired: "Bitten Sie {sender} um eine neue Einladung.",
  invitation_ended_title: "Diese Einladung gilt nicht mehr",
  invitation_ended:
    "Sie wurde zurückgezogen oder durch eine neuere ersetzt. Suchen Sie nach einer neueren E-Mail oder fragen Sie {sender}.",
  invitation_used_title: "Diese Einladung wurde angenommen",
  invitation_used:
    "Ihr Konto ist bereit. Melden Sie sich mit der Adresse an, die die Einladung erhalten hat.",
  method_passkey: "per Passkey",
  passkeyButton: "Passkey verwenden",
  passkey_required_title: "Ihr Passkey wird benötigt",
  passkey_required:
    "Dieses Konto lässt sich nur mit einem Passkey nutzen. Wenn Sie Ihren verloren haben, bitten Sie {product}, das Konto wiederherzustellen.",
  methodRequired: "Diese Seite verlangt eine andere Art der Anmeldung als die, die Sie verwendet haben.",
  mailPasskeyAdded: "Ihrem Konto wurde ein Passkey hinzugefügt. Wer ihn hat, kann sich als Sie anmelden.",
  addPasskeyButton: "Passkey hinzufügen",
  passkeyNotFinished: "Es wurde kein Passkey verwendet. Sie können es erneut versuchen.",
  passkeysUnsupported: "Passkeys brauchen JavaScript und einen aktuellen Browser.",
  passkeyIntro: "Verwenden Sie Ihren Passkey, um fortzufahren.",
  passkeyNoneYet: "Ihr Konto hat noch keinen. Fügen Sie zuerst einen hinzu.",
  passkeyLogInFirst: "Ich habe noch keinen Passkey",
  yourAccount: "Ihr Konto",
  offerTitle: "Nächstes Mal schneller anmelden",
  offerIntro: "Ein Passkey meldet Sie mit Fingerabdruck, Gesicht oder Displaysperre an, ganz ohne E-Mail.",
  offerRequired: "Ihr Konto muss einen haben. Danach ist die Anmeldung per E-Mail nicht mehr möglich.",
  notNow: "Nicht jetzt",
  passkeysTitle: "Ihre Passkeys",
  passkeyLastUsed: "Zuletzt verwendet: {time}",
  passkeyNeverUsed: "Noch nicht verwendet",
  changePasskey: "Umbenennen oder entfernen",
  renameButton: "Umbenennen",
  removeButton: "Entfernen",
  proveAgainButton: "Für Änderungen erneut anmelden",
  sharedAccountWayIn:
    "Dieses Konto nutzen mehrere Personen. Daher kann niemand einen eigenen Zugang hinzufügen.",
  passkey_failed_title: "Der Passkey wurde nicht akzeptiert",
  passkey_failed:
    "Der Passkey konnte nicht geprüft werden oder es hat zu lange gedauert. Versuchen Sie es erneut.",
  passkey_unknown_title: "Dieser Passkey gilt nicht mehr",
  passkey_unknown:
    "Dieser Passkey gilt hier nicht mehr. Verwenden Sie einen anderen oder melden Sie sich per E-Mail an.",
  too_many_passkeys_title: "Zu viele Passkeys",
  too_many_passkeys: "Ein Konto kann 20 Passkeys haben. Entfernen Sie zuerst einen.",
  mailPhoneAdded: "Die Nummer {phone} kann sich jetzt per SMS als Sie anmelden.",
  method_sms: "per SMS",
  textLogin: "{code} ist Ihr Anmeldecode für {product}. Geben Sie ihn niemandem.",
  textAddPhone: "{code} fügt diese Nummer einem Konto bei {product} hinzu. Geben Sie den Code niemandem.",
  textShort: "Ihr Code: {code}",
  loginOrPhoneIntro:
    "Geben Sie Ihre E-Mail-Adresse oder Handynummer ein, und wir senden Ihnen einen Link oder Code. Kein Passwort nötig.",
  emailOrPhoneLabel: "E-Mail-Adresse oder Handynummer",
  sentTextTitle: "Sehen Sie auf Ihr Handy",
  sentTextIntro: "Wenn {phone} hier verwendet werden kann, ist ein Code unterwegs. Gültigkeit: {lifetime}.",
  otherNumber: "Falsche Nummer? Korrigieren",
  textWrongCode: "Der Code stimmt nicht. Prüfen Sie die SMS und versuchen Sie es erneut.",
  phoneTitle: "Ihre Handynummer",
  phoneNone: "Fügen Sie eine Nummer hinzu, um sich mit einem Code per SMS anzumelden.",
  phoneCurrent: "Sie können sich mit {current} anmelden. Eine neue Nummer ersetzt sie.",
  phoneLabel: "Handynummer",
  phoneButton: "Code per SMS senden",
  phoneCodeIntro: "Ein Code ist unterwegs an {phone}. Geben Sie ihn hier ein.",
  phone_taken: "Ein anderes Konto hat diese Nummer. Sie wurde daher nicht hinzugefügt.",
  phone_notMobile: "Das ist keine Handynummer. Prüfen Sie, ob eine Ziffer fehlt oder zu viel ist.",
  phone_needsCountry: "Beginnen Sie die Nummer mit der Ländervorwahl, etwa +49.",
  phone_otherCountry: "In dieses Land können keine SMS gesendet werden.",
  phoneCountry: "Die Nummer gehört zu: {country}.",
};
