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
    timeout-minutes: 60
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
          sudo apt-get install -y xvfb ./release/*.deb
          aldis doctor
          xvfb-run ./release/*.AppImage doctor
          # Only now, so that the doctor met a computer without them. The views' tests make their films with these.
          sudo apt-get install -y ffmpeg poppler-utils
          sudo dpkg -i release-inspectable/*.deb
          echo "ALDIS_INSTALLED_APP=/opt/Aldis/aldis-app" >> "$GITHUB_ENV"
      - name: Install on Windows
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          Start-Process (Get-Item release\*.exe) -ArgumentList /S -Wait
          & "$env:LOCALAPPDATA\Microsoft\WindowsApps\aldis.cmd" doctor
          Expand-Archive (Get-Item release\*.zip) "$env:RUNNER_TEMP\portable"
          & "$env:RUNNER_TEMP\portable\bin\aldis.cmd" doctor
          choco install ffmpeg --no-progress -y
          Start-Process (Get-Item release-inspectable\*.exe) -ArgumentList /S -Wait
          "ALDIS_INSTALLED_APP=$env:LOCALAPPDATA\Programs\aldis\Aldis.exe" >> $env:GITHUB_ENV

      - name: Run the views' tests in the installed app
        run: ${{ runner.os == 'Linux' && 'xvfb-run -s "-screen 0 1920x1080x24"' || '' }} npm run test:electron

      - uses: actions/upload-artifact@v4
        with:
          name: aldis-${{ runner.os }}
          path: |
            release/Aldis-*
            release/aldis.html
            release/SHA256SUMS-*
