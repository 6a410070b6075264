# Run through `npm run dist`, which first fills .staging/ with the icons, the unbundled packages and the licences.
appId: app.aldis.desktop
productName: Aldis
copyright: The Aldis authors, under the MIT licence
artifactName: Aldis-${version}-${os}-${arch}.${ext}
directories:
  output: release
  buildResources: .staging/resources
publish: null
npmRebuild: false

# No archive: module workers, addons and the bundled command all have to load from real files, so an
# asar would hold nothing that runs.
asar: false
files:
  - dist/**
  - LICENSE
  - "!dist/types"
  - "!dist/index.js"
  - "!node_modules/**/*"
extraResources:
  - from: .staging/${os}/node_modules
    to: app/node_modules
# Beside the program, where electron-builder also keeps Electron's and Chromium's licences.
extraFiles:
  - from: .staging/${os}/licences
    to: .

electronFuses:
  # The only fuse that stays on. The `aldis` command is the app's binary run as Node, so users need no Node.
  runAsNode: true
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  grantFileProtocolExtraPrivileges: false
  loadBrowserProcessSpecificV8Snapshot: false
  # Aldis has no cookies, and cookie encryption would still ask for access to the system's keyring.
  enableCookieEncryption: false
  # These two fuses apply only to an asar archive.
  enableEmbeddedAsarIntegrityValidation: false
  onlyLoadAppFromAsar: false

win:
  icon: .staging/resources/icon.ico
  target:
    - { target: nsis, arch: x64 }
    # The portable build. A self-extracting .exe could not give the command a console.
    - { target: zip, arch: x64 }
  extraFiles:
    - from: assets/launchers/aldis.cmd
      to: bin/aldis.cmd
nsis:
  oneClick: true
  perMachine: false
  packElevateHelper: false
  differentialPackage: false
  createDesktopShortcut: false
  createStartMenuShortcut: true
  include: assets/installer.nsh

linux:
  # The name `aldis` belongs to the command.
  executableName: aldis-app
  icon: .staging/resources/icons
  category: Utility
  synopsis: Move signed files between computers that share no network
  maintainer: The Aldis authors
  target:
    - { target: deb, arch: x64 }
    - { target: AppImage, arch: x64 }
  extraFiles:
    - from: assets/launchers/aldis
      to: bin/aldis
deb:
  # electron-builder's own install script adds the AppArmor profile that Ubuntu 24.04 needs for the sandbox.
  # Its default dependencies lack the last two below, without which Chromium does not load.
  depends:
    - libgtk-3-0
    - libnotify4
    - libnss3
    - libxss1
    - libxtst6
    - xdg-utils
    - libatspi2.0-0
    - libuuid1
    - libsecret-1-0
    - libasound2t64 | libasound2
    - libgbm1
  recommends:
    - ffmpeg
  fpm:
    - assets/launchers/aldis=/usr/bin/aldis
    - dist/renderer/licences.txt=/usr/share/doc/aldis/copyright
toolsets:
  # The default runtime needs libfuse2, which Ubuntu no longer installs.
  appimage: "1.0.3"

appImage:
  # Without this, the menu entry would always turn the sandbox off.
  executableArgs: []
