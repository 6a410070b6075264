# Run through `npm run dist`, which first fills .staging/ with the icons and the native modules.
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

electronFuses:
  # The one that stays on. The `aldis` command is this binary run as Node, so no Node need be installed.
  runAsNode: true
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  grantFileProtocolExtraPrivileges: false
  loadBrowserProcessSpecificV8Snapshot: false
  # There are no cookies, and encrypting none would still ask for the system's keyring.
  enableCookieEncryption: false
  # Both need an asar.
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
  # `aldis` itself is the command.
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
  # The defaults lack the last two, without which Chromium does not load.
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
toolsets:
  # The default runtime needs libfuse2, which Ubuntu no longer installs.
  appimage: "1.0.3"

appImage:
  # Without this, the menu entry would always turn the sandbox off.
  executableArgs: []
