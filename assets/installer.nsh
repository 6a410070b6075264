; Puts the aldis command in a folder that is already on every user's PATH, so PATH itself is never edited.
!define ALDIS_COMMAND "$LOCALAPPDATA\Microsoft\WindowsApps\aldis.cmd"

!macro customInstall
  CreateDirectory "$LOCALAPPDATA\Microsoft\WindowsApps"
  FileOpen $0 "${ALDIS_COMMAND}" w
  ; Writes %LOCALAPPDATA% for the default folder, because a batch file's code page cannot spell every user's name.
  StrCmp $INSTDIR "$LOCALAPPDATA\Programs\aldis" 0 +3
    FileWrite $0 '@"%LOCALAPPDATA%\Programs\aldis\bin\aldis.cmd" %*$\r$\n'
    Goto +2
  FileWrite $0 '@"$INSTDIR\bin\aldis.cmd" %*$\r$\n'
  FileClose $0
!macroend

!macro customUnInstall
  Delete "${ALDIS_COMMAND}"
!macroend
