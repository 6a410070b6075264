name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      ALDIS_HOMEPAGE: ${{ github.server_url }}/${{ github.repository }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm ci --ignore-scripts
      - name: Build the release, and the build that Playwright can drive
        run: |
          npm run dist
          npm run dist -- --inspectable

      - name: Install on Linux
        if: runner.os == 'Linux'
        run: |
          (cd release && sha256sum -c SHA256SUMS-linux.txt)
          sudo apt-get update
          sudo apt-get install -y ffmpeg xvfb libfuse2t64 ./release/*.deb
          aldis key show
          xvfb-run ./release/*.AppImage key show
          sudo dpkg -i release-inspectable/*.deb
          echo "ALDIS_INSTALLED_APP=/opt/Aldis/aldis-app" >> "$GITHUB_ENV"
      - name: Install on Windows
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          choco install ffmpeg --no-progress -y
          Start-Process (Get-Item release\*.exe) -ArgumentList /S -Wait
          & "$env:LOCALAPPDATA\Microsoft\WindowsApps\aldis.cmd" key show
          Expand-Archive (Get-Item release\*.zip) "$env:RUNNER_TEMP\portable"
          & "$env:RUNNER_TEMP\portable\bin\aldis.cmd" key show
          Start-Process (Get-Item release-inspectable\*.exe) -ArgumentList /S -Wait
          "ALDIS_INSTALLED_APP=$env:LOCALAPPDATA\Programs\aldis\Aldis.exe" >> $env:GITHUB_ENV

      - name: Send from a screen to a camera in the installed app
        run: ${{ runner.os == 'Linux' && 'xvfb-run -s "-screen 0 1920x1080x24"' || '' }} npx vitest run tests/ui/electron.test.ts

      - uses: actions/upload-artifact@v4
        with:
          name: aldis-${{ runner.os }}
          path: |
            release/Aldis-*
            release/SHA256SUMS-*
