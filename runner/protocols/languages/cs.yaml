version: 1
name: Czech
caution: A language model translated it. Have a native speaker check it, and above all the consent and screening.

keys:
  space: mezerník
  return: Enter
  left: šipka doleva
  right: šipka doprava
  up: šipka nahoru
  down: šipka dolů

texts:
  # What is read to the subject
  - english: I have explained the session, and that you may stop at any time. Do you agree to take part?
    translation: Průběh měření vám byl vysvětlen a víte, že můžete kdykoli skončit. Souhlasíte s účastí?
  - english: Do you agree to take part?
    translation: Souhlasíte s účastí?
  - english: Have you ever had a seizure, or been told that you have epilepsy?
    translation: Měl(a) jste někdy epileptický nebo podobný záchvat, nebo vám někdy řekli, že máte epilepsii?
  - english: Does a parent, sibling or child of yours have epilepsy?
    translation: Má epilepsii některý z vašich rodičů, sourozenců nebo dětí?
  - english: Has flashing light or a striped pattern ever made you faint, twitch, feel ill or get a migraine?
    translation: Způsobilo vám někdy blikající světlo nebo pruhovaný vzor mdloby, záškuby, nevolnost či migrénu?

  # What the screen says by itself
  - english: Paused
    translation: Pozastaveno
  - english: One moment, please
    translation: Okamžik, prosím
  - english: Rest
    translation: Přestávka
  - english: Press a key to go on
    translation: Pokračujte stisknutím klávesy
  - english: Correct
    translation: Správně
  - english: Wrong
    translation: Špatně
  - english: No answer
    translation: Bez odpovědi
  - english: Too slow
    translation: Příliš pomalu
  - english: Choose with the number keys, the arrow keys or the mouse
    translation: Vyberte odpověď číslicemi, šipkami nebo myší
  - english: 'Your answer:'
    translation: 'Vaše odpověď:'
  - english: Enter confirms
    translation: Potvrdit (Enter)
  - english: 'Done so far:'
    translation: 'Hotovo:'

  # The shipped protocols and studies
  - english: First, just look at the cross.
    translation: Nejprve se jen dívejte na křížek.
  - english: Now try to raise the bar and the tone. Relaxing helps, and so does closing your eyes.
    translation: Nyní zkuste zvýšit sloupec i tón. Pomáhá uvolnit se a také zavřít oči.
  - english: Face the screen, close your eyes and relax. It will flash from time to time.
    translation: Otočte se čelem k obrazovce, zavřete oči a uvolněte se. Obrazovka bude občas blikat.
  - english: Look at the middle of the screen and relax. It will flash from time to time.
    translation: Dívejte se doprostřed obrazovky a uvolněte se. Obrazovka bude občas blikat.
  - english: That is all.
    translation: To je vše.
  - english: A frame marks one letter. Keep your eyes on that letter while the squares flicker.
    translation: Rámeček označí jedno písmeno. Dívejte se na ně po celou dobu, kdy čtverce blikají.
  - english: |-
      To type a key, keep your eyes on it while the keys flicker. If a frame marks a key, type that one.
      The arrow deletes a wrong letter.
    translation: |-
      Klávesu napíšete tak, že se na ni díváte, dokud klávesy blikají. Pokud rámeček některou označí, napište tu.
      Šipka smaže chybné písmeno.
  - english: |-
      To type a key, look at it and count its flashes in silence. If a frame marks a key, type that one.
      The arrow deletes a wrong letter.
    translation: |-
      Klávesu napíšete tak, že se na ni díváte a v duchu počítáte její bliknutí. Pokud rámeček některou označí, napište tu.
      Šipka smaže chybné písmeno.
  - english: First the computer learns from you. Keep your eyes on the key in the frame while the keys flicker.
    translation: Nejprve se počítač učí od vás. Dívejte se na klávesu v rámečku po celou dobu, kdy klávesy blikají.
  - english: First the computer learns from you. Look at the key in the frame, and count its flashes in silence.
    translation: Nejprve se počítač učí od vás. Dívejte se na klávesu v rámečku a v duchu počítejte její bliknutí.
  - english: From now on you will see which letter the computer read.
    translation: Od této chvíle uvidíte, které písmeno počítač rozpoznal.
  - english: Keep your eyes on the square that is marked.
    translation: Dívejte se na označený čtverec.
  - english: At each arrow, look to that side for a second, then back to the middle. Keep your head still.
    translation: Při každé šipce se na sekundu podívejte jejím směrem a pak zpět doprostřed. Nehýbejte hlavou.
  - english: Move the dot as you like. Each look to one side moves it one step.
    translation: Pohybujte tečkou, jak chcete. Každý pohled do strany ji posune o jeden krok.
  - english: 'High tone: open your eyes and look at the cross. Low tone: close your eyes and relax.'
    translation: |-
      Vysoký tón: otevřete oči a dívejte se na křížek.
      Hluboký tón: zavřete oči a uvolněte se.
  - english: That is all. You may open your eyes.
    translation: To je vše. Můžete otevřít oči.
  - english: Relax
    translation: Uvolněte se
  - english: Count
    translation: Počítejte
  - english: >-
      Relax: let your mind rest. Count: silently count down in sevens from any large number. Keep your eyes on the
      word, and your jaw loose.
    translation: |-
      Uvolněte se: nechte mysl odpočívat.
      Počítejte: v duchu odečítejte po sedmi od libovolného velkého čísla.
      Dívejte se na nápis a nezatínejte čelist.
  - english: While you see an arrow, imagine the feeling of squeezing a ball in that hand. Do not move, nor look aside.
    translation: >-
      Dokud vidíte šipku, představujte si, že rukou na té straně mačkáte míček. Nehýbejte se a nedívejte se do stran.
  - english: >-
      While you see an arrow, imagine the feeling of squeezing a ball in that hand. At a circle, rest.
      Do not move, nor look aside.
    translation: |
      Dokud vidíte šipku, představujte si, že rukou na té straně mačkáte míček. U kruhu odpočívejte.
      Nehýbejte se a nedívejte se do stran.
  - english: Go on in the same way. A bar now shows how well the computer reads you. Try to keep it above the line.
    translation: >-
      Pokračujte stejně. Sloupec teď ukazuje, jak dobře vám počítač rozumí. Snažte se ho udržet nad čarou.
  - english: Move the dot as you like. Imagine squeezing one hand to move it that way. Rest to keep it still.
    translation: >-
      Pohybujte tečkou, jak chcete. Když si představíte stisk jedné ruky, posune se na tu stranu. Když odpočíváte, stojí.
  - english: Move the dot as you like. Keep your eyes on a square to move it that way. Look at the dot to rest.
    translation: >-
      Pohybujte tečkou, jak chcete. Když se díváte na čtverec, posouvá se na jeho stranu. Chcete-li si odpočinout,
      dívejte se na tečku.
  - english: Look at the cross, and silently count the high tones.
    translation: Dívejte se na křížek a v duchu počítejte vysoké tóny.
  - english: When an arrow appears, press the key with the same arrow as fast as you can.
    translation: Jakmile se objeví šipka, co nejrychleji stiskněte klávesu se stejnou šipkou.
  - english: Look at the middle of the screen.
    translation: Dívejte se doprostřed obrazovky.
  - english: Look at the LED.
    translation: Dívejte se na svítivou diodu (LED).
  - english: Look at the middle of the screen, and blink only while it is black.
    translation: Dívejte se doprostřed obrazovky a mrkejte, jen když je černá.
  - english: A frame marks one square. Keep your eyes on that square while they all flicker.
    translation: Rámeček označí jeden čtverec. Dívejte se na něj po celou dobu, kdy čtverce blikají.
  - english: Count down in sevens
    translation: Odečítejte po sedmi
  - english: Relax while you see the cross. Otherwise count in your head.
    translation: Když vidíte křížek, uvolněte se. Jinak v duchu počítejte.
  - english: First the computer learns from you. Keep your eyes on the key in the frame while the keys flicker.
    translation: Nejprve se počítač naučí vaši odezvu. Dokud klávesy blikají, dívejte se na klávesu v rámečku.
  - english: >-
      To type a key, keep your eyes on it while the keys flicker. If a frame marks a key, type that one. The arrow
      deletes a wrong letter.
    translation: |-
      Znak napíšete tak, že se na něj díváte, dokud klávesy blikají. Je-li některý v rámečku, napište právě ten.
      Šipka smaže chybné písmeno.
  - english: Look at the cross, and silently count the circles. Blink as little as is comfortable.
    translation: Dívejte se na křížek a v duchu počítejte kruhy. Mrkejte co nejméně, pokud vám to není nepříjemné.
  - english: Look at the cross, and watch the pictures. Blink as little as is comfortable.
    translation: Dívejte se na křížek a sledujte obrázky. Mrkejte co nejméně, pokud vám to není nepříjemné.
  - english: How comfortable was that?
    translation: Jak příjemné to bylo?
  - english: awful
    translation: hrozné
  - english: pleasant
    translation: příjemné
  - english: 'yes'
    translation: ano
  - english: 'no'
    translation: ne
