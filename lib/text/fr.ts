import type { Strings } from "./en";

/** Model-written. */
export const fr: Strings = {
  loginTitle: "Connexion",
  loginIntro:
    "Saisissez votre adresse e-mail et nous vous enverrons un lien. Aucun mot de passe n’est nécessaire.",
  emailLabel: "Adresse e-mail",
  loginButton: "Recevoir un lien",
  honeypotLabel: "Laissez ce champ vide",
  signUpTitle: "Créer un compte",
  signUpIntro:
    "Nous vous enverrons un lien pour confirmer votre adresse. Aucun mot de passe n’est nécessaire.",
  nameLabel: "Nom",
  usernameLabel: "Nom d’utilisateur",
  optional: "(facultatif)",
  haveAccount: "J’ai déjà un compte",
  sentTitle: "Consultez votre messagerie",
  sentIntro: "Si {email} peut être utilisée ici, un lien est en route. Il est valable {lifetime}.",
  sentIntroUnknown: "Ouvrez le lien dans l’e-mail que nous vous avons envoyé.",
  sentCodeIntro: "Vous le lisez sur un autre appareil ? Saisissez ici le code de l’e-mail.",
  codeLabel: "Code à 8 chiffres",
  codeButton: "Se connecter",
  resendButton: "Renvoyer l’e-mail",
  otherAddress: "Mauvaise adresse\u00a0? La corriger",
  submitTitle: "Connexion en cours",
  submitIntro: "Si rien ne se passe, appuyez sur le bouton.",
  confirmTitle: "Confirmez votre connexion",
  confirmIntro: "Vous allez vous connecter en tant que {email}.",
  confirmIntroUnknown: "Appuyez sur le bouton pour vous connecter.",
  confirmSwitch: "Ce navigateur est connecté en tant que {current}. Continuer mettra fin à cette session.",
  confirmChange: "Votre adresse deviendra {email}.",
  confirmButton: "Continuer",
  codeTitle: "Saisissez votre code",
  codeIntro:
    "Ce lien a été demandé dans un autre navigateur. Pour vous connecter ici, saisissez le code du même e-mail.",
  loggedInTitle: "Connexion réussie",
  loggedInIntro: "Vous êtes connecté en tant que {email}.",
  sessionsTitle: "Vos appareils",
  sessionsIntro: "Ces appareils sont connectés en tant que {email}.",
  unknownDevice: "Appareil inconnu",
  thisDevice: "Cet appareil",
  endAllButton: "Se déconnecter partout",
  changeEmailTitle: "Changer d’adresse",
  changeEmailIntro:
    "Nous enverrons un lien à la nouvelle adresse. Ouvrez-le dans ce navigateur. D’ici là, votre adresse reste {current}.",
  newEmailLabel: "Nouvelle adresse e-mail",
  logoutTitle: "Déconnexion",
  logoutIntro: "Voulez-vous vous déconnecter de {product} dans ce navigateur\u00a0?",
  logoutButton: "Se déconnecter",
  loggedOutTitle: "Déconnexion réussie",
  loggedOutIntro: "Votre session dans ce navigateur est terminée.",
  loginAgain: "Se reconnecter",
  newLink: "Obtenir un nouveau lien",
  backToLogin: "Aller à la page de connexion",
  errorPrefix: "Erreur\u00a0:",
  link_invalid_title: "Ce lien n’est pas valide",
  link_invalid: "Le lien n’est pas valide. Il a peut-être été tronqué à la copie, ou révoqué.",
  link_expired_title: "Ce lien a expiré",
  link_expired: "Le lien et son code ont expiré. Demandez-en un nouveau.",
  link_used_title: "Ce lien a déjà été utilisé",
  link_used:
    "Le lien a déjà été utilisé, ou vous vous êtes connecté depuis son envoi. Demandez-en un nouveau.",
  link_replaced_title: "Un lien plus récent existe",
  link_replaced:
    "Seul le lien le plus récent fonctionne. Ouvrez celui du dernier e-mail, ou demandez-en un nouveau.",
  other_browser_title: "Ouvrez ce lien là où vous l’avez demandé",
  other_browser:
    "Ce lien ne fonctionne que dans le navigateur qui l’a demandé, et il reste valable. Ouvrez-le là, ou saisissez-y le code de l’e-mail.",
  other_login_title: "Terminez là où vous avez commencé",
  other_login:
    "L’adresse ne peut être changée que dans le navigateur qui l’a demandé, tant qu’il reste connecté. Ouvrez-y le lien. Si vous n’avez rien demandé, ne faites rien.",
  other_ip_title: "Ouvrez ce lien sur le même réseau",
  other_ip:
    "Le lien ne fonctionne que sur le réseau d’où il a été demandé. Revenez sur ce réseau, ou demandez un nouveau lien depuis celui-ci.",
  ip_not_allowed_title: "Connexion impossible depuis ce réseau",
  ip_not_allowed:
    "La connexion n’est pas autorisée depuis ce réseau. Essayez-en un autre, comme le VPN de votre organisation, ou contactez {product}.",
  group_denied_title: "Ce compte se connecte autrement",
  group_denied:
    "Ce compte ne peut pas se connecter ainsi. Utilisez la connexion de votre organisation, ou contactez son administrateur.",
  username_taken_title: "Ce nom d’utilisateur est déjà pris",
  username_taken:
    "Quelqu’un utilise déjà ce nom, aucun compte n’a donc été créé. Inscrivez-vous avec un autre.",
  email_taken_title: "Cette adresse a déjà un compte",
  email_taken:
    "Un autre compte a cette adresse, la vôtre n’a donc pas changé. Connectez-vous à ce compte, ou choisissez une autre adresse.",
  too_many_guesses_title: "Trop de codes erronés",
  too_many_guesses:
    "Trop de codes erronés ont été saisis. Le lien de l’e-mail fonctionne toujours dans le navigateur qui l’a demandé.",
  no_request_title: "Demandez d’abord un lien",
  no_request: "Ce navigateur n’a pas demandé de lien, ou ne conserve pas les cookies.",
  code_required: "Saisissez le code à 8 chiffres de l’e-mail.",
  invalid_code: "Le code comporte 8 chiffres. Vérifiez-le et réessayez.",
  wrong_code: "Ce code est incorrect. Vérifiez l’e-mail et réessayez.",
  rate_limited: "Trop de liens ont été demandés. Réessayez dans {wait}.",
  too_fast: "Patientez un instant, puis renvoyez le formulaire.",
  email_not_allowed:
    "Cette adresse ne peut pas être utilisée ici. Saisissez-en une autre, par exemple votre adresse professionnelle.",
  email_unchanged: "C’est déjà votre adresse.",
  invalid_name: "Saisissez un nom de 300 caractères au plus, sur une seule ligne.",
  invalid_username:
    "Saisissez un nom d’utilisateur composé uniquement de lettres, de chiffres et de . _ - + @",
  unauthorized_title: "Vous n’êtes pas connecté",
  unauthorized: "Vous n’êtes pas connecté.",
  origin_not_allowed_title: "Cette requête a été refusée",
  origin_not_allowed: "La requête venait d’un autre site, rien n’a donc été modifié.",
  unavailable_title: "Un problème est survenu de notre côté",
  unavailable: "Le service est momentanément indisponible. Réessayez dans un instant.",
  badRequestTitle: "Cette requête est illisible",
  address_empty: "Saisissez votre adresse e-mail.",
  address_several: "Saisissez une seule adresse e-mail.",
  address_noAtSign: "Une adresse e-mail doit contenir un @, comme nom@example.com.",
  address_controlCharacter: "Une adresse e-mail ne peut contenir ni saut de ligne ni caractère de contrôle.",
  address_tooLong: "Cette adresse e-mail est trop longue.",
  address_nonAsciiName:
    "Impossible d’écrire à une adresse qui a des accents ou des lettres non latines avant le @.",
  address_badName: "La partie avant le @ manque, ou contient un caractère ou un point mal placé.",
  address_badDomain: "La partie après le @ n’est pas un domaine tel que example.com.",
  mailSubject: "Connexion à {product}",
  mailIntro: "Utilisez ce lien pour vous connecter. Il est valable {lifetime}.",
  mailButton: "Se connecter",
  mailSignUpSubject: "Terminez votre inscription à {product}",
  mailSignUpIntro: "Utilisez ce lien pour créer votre compte. Il est valable {lifetime}.",
  mailSignUpButton: "Créer mon compte",
  mailChangeSubject: "Confirmez votre nouvelle adresse pour {product}",
  mailChangeIntro:
    "Ouvrez ce lien dans le navigateur où vous avez demandé le changement. Il est valable {lifetime}.",
  mailChangedSubject: "Votre adresse pour {product} a changé",
  mailChangedIntro: "Votre compte utilise désormais {newEmail}. Les liens de connexion y sont envoyés.",
  mailChangedWarning: "Si vous n’êtes pas à l’origine de ce changement, contactez {product} immédiatement.",
  mailCodeIntro: "Si un code vous est demandé, saisissez\u00a0:",
  mailCopyLink: "Si le bouton ne fonctionne pas, copiez cette adresse dans votre navigateur\u00a0:",
  mailIgnore: "Si vous n’avez pas demandé cet e-mail, ignorez-le. Ne communiquez jamais le lien ni le code.",
  continueWith: "Continuer avec {provider}",
  or: "ou",
  proveTitle: "Confirmez votre adresse",
  proveIntro:
    "{provider} n’a confirmé aucune adresse e-mail pour vous. Nous vous enverrons un lien, cette fois seulement. Ouvrez-le dans ce navigateur.",
  provider_cancelled_title: "La connexion a été annulée",
  provider_cancelled:
    "La connexion a été annulée et rien n’a changé. Réessayez, ou utilisez votre adresse e-mail.",
  provider_state_title: "Cette connexion ne peut pas aboutir",
  provider_state:
    "La connexion a commencé dans un autre navigateur, est déjà terminée ou a pris trop de temps. Recommencez.",
  provider_failed_title: "La connexion n’a pas pu être vérifiée",
  provider_failed:
    "La réponse du fournisseur n’a pas pu être vérifiée. Réessayez, ou utilisez votre adresse e-mail.",
  provider_unavailable_title: "Le fournisseur ne répond pas",
  provider_unavailable:
    "Le fournisseur ne répond pas. Réessayez dans un instant, ou utilisez votre adresse e-mail.",
  login_refused_title: "Vous ne pouvez pas vous connecter ici",
  login_refused:
    "Il n’y a ici aucun compte que vous puissiez utiliser. Essayez une autre adresse, ou demandez un accès à {product}.",
  shared_account_title: "Ce compte est partagé",
  shared_account: "Seul un administrateur peut changer l’adresse d’un compte partagé.",
  mailAttachSubject: "Confirmez votre adresse pour {product}",
  mailAttachIntro:
    "Ouvrez ce lien dans le navigateur où vous avez choisi {provider}. Ce compte {provider} pourra ensuite se connecter en votre nom. Le lien est valable {lifetime}.",
  method_link: "par lien",
  method_code: "par code",
  method_provider: "par un autre compte",
  mailWayInSubject: "Un nouveau moyen de connexion à votre compte {product}",
  mailIdentityAdded: "Un compte {provider} peut désormais se connecter en votre nom.",
  mailIdentityReplaced:
    "Un autre compte {provider} peut désormais se connecter en votre nom. Il remplace celui que vous utilisiez.",
  mailUndoIntro:
    "Si ce n’était pas vous, utilisez ce lien pour reprendre le compte. Il est valable {lifetime}.",
  mailUndoButton: "Ce n’était pas moi",
  undoTitle: "Reprendre votre compte",
  undoIntro:
    "Votre adresse sera rétablie, tous les appareils déconnectés et les liens partagés par le compte désactivés. Pour continuer, saisissez le code du même e-mail.",
  undoButton: "Rétablir mon adresse",
  undoTooManyGuesses: "Trop de codes erronés ont été saisis. Réessayez demain, ou contactez {product}.",
  undoneTitle: "Vous avez repris votre compte",
  undoneIntro:
    "Votre adresse est rétablie et tous les appareils sont déconnectés. Connectez-vous avec cette adresse.",
  undo_ended_title: "Ce lien ne fonctionne plus",
  undo_ended:
    "Le lien a été utilisé ou a expiré, ou le compte a été récupéré autrement. Si vous ne pouvez pas vous connecter, contactez {product}.",
  old_email_taken_title: "Votre compte est verrouillé",
  old_email_taken:
    "Plus personne ne peut s’y connecter. L’adresse n’a pas pu être rétablie, car un compte plus récent l’utilise. Contactez {product}, ou donnez une autre adresse au compte récent et réutilisez ce lien.",
  staff_account_title: "Ceci est un compte du personnel",
  staff_account: "Seul un administrateur peut changer l’adresse d’un membre du personnel.",
  provider_not_fresh_title: "Une nouvelle connexion est nécessaire",
  provider_not_fresh:
    "Cette page exige une connexion récente, et le fournisseur ne vous a pas demandé de vous reconnecter. Utilisez votre adresse e-mail.",
  tryAgain: "Réessayer",
  leavingTitle: "Un instant",
  cookies_needed_title: "Les cookies sont nécessaires",
  cookies_needed:
    "La connexion nécessite des cookies, et ce navigateur n’a pas gardé le nôtre. Autorisez les cookies pour ce site et réessayez. Rien n’a été consommé.",
  loginAgainNotice:
    "Votre session est ouverte en tant que {current}, mais cette page vous a refusé l’accès. Reconnectez-vous, ou utilisez une autre adresse.",
  goToProduct: "Aller à {product}",
  shareEndedTitle: "Ce lien ne fonctionne plus",
  shareInvalid:
    "Le lien a été retiré, ou tronqué lors de la copie. Demandez-en un nouveau à la personne qui l’a envoyé.",
  shareExpired: "Le lien a expiré. Demandez-en un nouveau à la personne qui l’a envoyé.",
  shareUsed:
    "Le lien a été ouvert autant de fois qu’il le permet. Demandez-en un nouveau à la personne qui l’a envoyé.",
  noAccessTitle: "Vous n’avez pas accès",
  noAccess:
    "Votre compte ne peut pas ouvrir cette page. Demandez un accès à {product}, ou connectez-vous avec un autre compte.",
  useOtherAccount: "Utiliser un autre compte",
  loginTooOld: "Cette page exige une connexion plus récente.",
  cookiesHint:
    "Si vous l’avez demandé dans ce navigateur, celui-ci bloque les cookies. Autorisez-les pour ce site.",
  sharePreviewTitle: "Un lien privé",
  sharePreview: "Ce lien n’a pas d’aperçu. Ouvrez-le depuis le message dans lequel vous l’avez reçu.",
  passEndedTitle: "Rouvrez le lien",
  passEnded:
    "Cette adresse ne fonctionne qu’un certain temps. Ouvrez le lien du message que vous avez reçu, dans le même navigateur qu’auparavant.",
  openTitle: "Partagé avec vous",
  openIntro: "Appuyez sur le bouton pour l’ouvrir. Vous pourrez ensuite y revenir dans ce navigateur.",
  openButton: "Ouvrir",
  recipientIntro:
    "Ce lien est réservé à {recipient}. Pour prouver que c’est bien vous, saisissez le code que nous y enverrons. Aucun compte n’est nécessaire.",
  recipientButton: "Recevoir un code par e-mail",
  recipientCodeIntro: "Un code est en route vers {recipient}. Saisissez-le ici.",
  recipientTooManyGuesses:
    "Trop de codes erronés ont été saisis. Demandez un nouveau code ou réessayez demain.",
  code_expired: "Le code a expiré. Demandez-en un nouveau.",
  pageNeedsCookies:
    "Cette page a besoin de cookies, et ce navigateur n’a pas conservé les nôtres. Autorisez les cookies pour ce site et réessayez. Rien n’a été consommé.",
  mailRecipientSubject: "Votre code pour un lien sur {product}",
  mailRecipientIntro: "Saisissez ce code pour ouvrir le lien partagé avec vous. Il est valable {lifetime}.",
  mailRecipientIgnore:
    "Si vous n’avez pas demandé ce code, quelqu’un d’autre a peut-être votre lien. Il ne s’ouvre pas sans le code : ne le donnez à personne.",
  mailShareSubject: "{sender} a partagé quelque chose avec vous sur {product}",
  mailShareIntro: "Le lien est réservé à {email} et reste valable jusqu’au {expiresAt}.",
  mailShareFooter:
    "Si vous ne connaissez pas l’expéditeur, ignorez cet e-mail. Le texte cité est le sien et ne provient pas de {product}.",
  invitationTitle: "Invitation à rejoindre {product}",
  invitationIntro: "{sender} vous invite. En acceptant, vous ouvrez une session en tant que {email}.",
  invitationButton: "Accepter l’invitation",
  mailInvitationIntro:
    "{sender} vous invite. Aucun mot de passe n’est nécessaire. Le lien fonctionne une seule fois, pendant {lifetime}.",
  invitation_expired_title: "Cette invitation a expiré",
  invitation_expired: "Demandez une nouvelle invitation à {sender}.",
  invitation_ended_title: "Cette invitation n’est plus valable",
  invitation_ended:
    "Elle a été retirée ou remplacée par une plus récente. Cherchez un e-mail plus récent ou contactez {sender}.",
  invitation_used_title: "Cette invitation a été acceptée",
  invitation_used: "Votre compte est prêt. Connectez-vous avec l’adresse qui a reçu l’invitation.",
  method_passkey: "par clé d’accès",
  passkeyButton: "Utiliser une clé d’accès",
  passkey_required_title: "Votre clé d’accès est nécessaire",
  passkey_required:
    "Ce compte ne peut être utilisé qu’avec une clé d’accès. Si vous avez perdu la vôtre, demandez à {product} de récupérer le compte.",
  methodRequired: "Cette page exige un autre mode de connexion que celui que vous avez utilisé.",
  mailPasskeyAdded:
    "Une clé d’accès a été ajoutée à votre compte. Quiconque la détient peut se connecter à votre place.",
  addPasskeyButton: "Ajouter une clé d’accès",
  passkeyNotFinished: "Aucune clé d’accès n’a été utilisée. Vous pouvez réessayer.",
  passkeysUnsupported: "Les clés d’accès nécessitent JavaScript et un navigateur récent.",
  passkeyIntro: "Utilisez votre clé d’accès pour continuer.",
  passkeyNoneYet: "Votre compte n’en a pas encore : ajoutez-en une d’abord.",
  passkeyLogInFirst: "Je n’ai pas encore de clé d’accès",
  yourAccount: "Votre compte",
  offerTitle: "Connectez-vous plus vite la prochaine fois",
  offerIntro:
    "Une clé d’accès vous connecte avec votre empreinte, votre visage ou le verrouillage de l’écran, sans e-mail.",
  offerRequired: "Votre compte doit en avoir une. Ensuite, l’e-mail ne permettra plus de vous connecter.",
  notNow: "Pas maintenant",
  passkeysTitle: "Vos clés d’accès",
  passkeyLastUsed: "Dernière utilisation : {time}",
  passkeyNeverUsed: "Pas encore utilisée",
  changePasskey: "Renommer ou supprimer",
  renameButton: "Renommer",
  removeButton: "Supprimer",
  proveAgainButton: "Se reconnecter pour modifier",
  sharedAccountWayIn:
    "Plusieurs personnes utilisent ce compte : aucune ne peut y ajouter son propre moyen de connexion.",
  passkey_failed_title: "La clé d’accès n’a pas été acceptée",
  passkey_failed: "La clé d’accès n’a pas pu être vérifiée, ou cela a pris trop de temps. Réessayez.",
  passkey_unknown_title: "Cette clé d’accès n’est plus valable",
  passkey_unknown:
    "Cette clé d’accès n’est plus valable ici. Utilisez-en une autre ou connectez-vous par e-mail.",
  too_many_passkeys_title: "Trop de clés d’accès",
  too_many_passkeys: "Un compte peut avoir 20 clés d’accès. Supprimez-en une d’abord.",
  mailPhoneAdded: "Le numéro {phone} peut désormais se connecter à votre place, par SMS.",
};
